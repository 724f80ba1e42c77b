import type { ByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import {
  declaredOrderOf,
  fieldOf,
  type Header,
  lineType,
  withField,
  linesOfType,
} from '../../formats/header/header-lines.js';
import type { References } from '../../formats/header/references.js';
import type { CommonOptions } from '../options/option-types.js';
import { ContigUnion } from './contig-union.js';
import { describeDifference, type SourcedLine } from './line-comparison.js';
import { ProgramLines } from './program-lines.js';
import { ReadGroupLines, type WarnByTopic } from './read-group-lines.js';
import { type Arrangement, comparableSortLine, needsFullSortLine, truthfulSortLine } from './sort-line.js';

export interface InputHeader extends Header {
  /** Its @SQ lines are the same as the first input's, and have been left out of `lines`. */
  readonly hasFirstContigs?: boolean;
}

export interface MergedContigs {
  readonly references: References;
  /** For each input's list whose IDs change, the output's ID of each of its contigs. */
  readonly maps: ReadonlyMap<References, Int32Array>;
}

type SourcedHeader = Header & { readonly source: string };

const NEW_SORT_LINE = '@HD\tVN:1.6';

const WHAT_COMPATIBLE_DOES: Record<string, string> = {
  HD: 'allow different @HD lines',
  SQ: 'combine the contigs of all inputs',
  CO: 'keep the comments of all inputs',
};

/** Builds the output's header from the inputs' headers, one at a time. Only the first is kept in memory. */
export class HeaderMerger {
  private first: SourcedHeader | undefined;
  /** The output's lines except its comments. @HD and @SQ are the first input's until `finish`. */
  private readonly body: ByteString[] = [];
  private readonly comments: ByteString[] = [];
  private readonly otherLines = new Set<ByteString>();
  private readonly sortLines = new Set<ByteString>();
  private readonly contigs = new ContigUnion();
  private firstWithoutContigs: SourcedHeader | undefined;
  private firstSequenceLines: ByteString[] | undefined;
  private sequenceLines: ByteString[] | undefined;
  private references: References | undefined;
  private hasCram = false;
  /** A difference in M5 or UR alone. It is an error only if no input turns out to be CRAM. */
  private referenceFieldConflict: MergeBamError | undefined;
  private readonly readGroups: ReadGroupLines;
  readonly programs: ProgramLines;

  private readonly isCompatible: boolean;
  private readonly sorts: boolean;
  /** In a sort, some input has the first input's @SQ lines in another order. */
  private reordersContigs = false;

  constructor(
    { headers, ignorePI = false, keepPG = false, sort = false }: CommonOptions,
    private readonly warn: WarnByTopic,
  ) {
    this.sorts = sort;
    this.isCompatible = headers === 'compatible';
    this.readGroups = new ReadGroupLines(ignorePI, warn);
    this.programs = new ProgramLines(keepPG);
  }

  /** Returns the input's @PG IDs that have changed, with their new values. */
  addInput(header: InputHeader, source: string): Map<ByteString, ByteString> {
    const isFirst = this.first === undefined;
    this.first ??= { ...header, source };
    this.hasCram ||= header.isCram === true;
    if (this.isCompatible) {
      if (!header.hasFirstContigs) this.contigs.add(header, source);
    } else if (!isFirst) {
      const first = header.hasFirstContigs
        ? (this.firstWithoutContigs ??= { ...this.first, ...this.withoutFirstContigs(this.first) })
        : this.first;
      this.requireSameLines(first, { ...header, source });
    }

    const programs = this.programs.add(linesOfType(header, 'PG'), source);
    for (const line of header.lines) {
      const type = lineType(line);
      if (type === 'HD') this.sortLines.add(line);
      if (type === 'HD' || type === 'SQ') {
        if (isFirst) this.body.push(line);
      } else if (type === 'RG') {
        this.keepReadGroup({ line, source }, programs.renamed);
      } else if (type === 'PG') {
        const kept = programs.lines.get(line);
        if (kept !== undefined) this.body.push(kept);
        programs.lines.delete(line);
      } else if (isFirst || !this.otherLines.has(line)) {
        this.otherLines.add(line);
        (type === 'CO' ? this.comments : this.body).push(line);
      }
    }
    return programs.renamed;
  }

  /** Adds the @PG and @CO lines of a file that is not an input. Call this after the last input. */
  addRemarks(lines: readonly ByteString[], source: string): void {
    const programs = lines.filter((line) => lineType(line) === 'PG');
    this.body.push(...this.programs.add(programs, source).lines.values());
    for (const line of lines) {
      if (lineType(line) !== 'CO' || this.otherLines.has(line)) continue;
      this.otherLines.add(line);
      this.comments.push(line);
    }
  }

  /** Takes the @SQ lines out of a header if they are those of the first input, so that no later step walks them. */
  withoutFirstContigs(header: Header): InputHeader {
    if (header.references !== this.first?.references) return header;
    const known = (this.firstSequenceLines ??= linesOfType(this.first, 'SQ'));
    let found = 0;
    const lines: ByteString[] = [];
    for (const line of header.lines) {
      if (line === known[found]) found++;
      else lines.push(line);
    }
    const hasFirstContigs = found === known.length && !lines.some((line) => lineType(line) === 'SQ');
    return hasFirstContigs ? { ...header, lines, hasFirstContigs } : header;
  }

  /** Call this once, after the last input. */
  mergeContigs(): MergedContigs {
    if (this.referenceFieldConflict && !this.hasCram) throw this.referenceFieldConflict;
    for (const warning of this.programs.warnings()) this.warn(warning);
    if (this.contigs.namingClash)
      this.warn(`${this.contigs.namingClash} Until then, their reads stay on separate contigs.`);
    const own = { references: this.firstHeader.references, maps: new Map<References, Int32Array>() };
    const union = this.isCompatible || this.reordersContigs ? this.contigs.finish() : undefined;
    if (union && !union.references.equals(own.references)) this.sequenceLines = union.lines;
    this.references = (union ?? own).references;
    return union ?? own;
  }

  /** Whether an input's @HD line has this SO. */
  claimsOrder(order: string): boolean {
    return [...this.sortLines].some((line) => fieldOf(line, 'SO') === order);
  }

  /** Those of the `offered` @RG lines that the header lacks. `remedy` ends the message about a conflict. */
  newGroups(offered: readonly SourcedLine[], remedy: string): ByteString[] {
    const known = this.readGroups.copy();
    return offered.filter((each) => known.add(each, () => remedy)).map(({ line }) => line);
  }

  /** The header with `added` lines and `comments` after the inputs' own. The merger itself does not change. */
  finish(
    added: readonly ByteString[],
    comments: readonly ByteString[],
    arrangement: Omit<Arrangement, 'hasContigs' | 'isSorted'>,
  ): Header {
    const { references: own, impliedSequences } = this.firstHeader;
    const references = this.references ?? own;
    let lines = this.body.concat(added);
    const whole = { ...arrangement, hasContigs: references.count > 0, isSorted: this.sorts };
    if (this.sortLines.size > 0 || needsFullSortLine(whole)) {
      const sortLine = truthfulSortLine(this.sortLines.size > 0 ? [...this.sortLines] : [NEW_SORT_LINE], whole);
      const stated = lines.filter((line) => lineType(line) === 'HD');
      const staysAsItIs = !arrangement.statesOrder && stated.length === 1 && stated[0] === sortLine;
      if (!staysAsItIs) lines = [sortLine, ...lines.filter((line) => lineType(line) !== 'HD')];
    }
    if (this.sequenceLines) {
      const rest = lines.filter((line) => lineType(line) !== 'SQ');
      const at = lineType(rest[0] ?? '') === 'HD' ? 1 : 0;
      lines = rest.slice(0, at).concat(this.sequenceLines, rest.slice(at));
    }
    if (this.hasCram)
      lines = lines.map((line) => (lineType(line) === 'SQ' ? this.contigs.withReferenceFields(line) : line));
    const ownComments = this.isCompatible ? [...new Set(this.comments)] : this.comments;
    return {
      lines: lines.concat(
        ownComments,
        comments.filter((line) => !this.otherLines.has(line)),
      ),
      references,
      impliedSequences: impliedSequences && !this.sequenceLines && !this.hasCram,
    };
  }

  /** samtools writes the path of its FASTA file into every CRAM as UR, and adds M5, so those may differ for CRAM. */
  private requireSameLines(first: SourcedHeader, other: SourcedHeader): void {
    if (describeDifference('SQ', first, other) !== undefined) {
      const ordered = this.sorts ? withContigsInOrderOf(first, other) : other;
      const inOtherFields = conflictIn('SQ', withoutReferenceFields(first), withoutReferenceFields(ordered));
      if (inOtherFields) throw inOtherFields;
      if (!this.referenceFieldConflict && !this.reordersContigs) this.contigs.add(first, first.source);
      // This refuses an M5 that differs from that of any earlier input.
      this.contigs.add(other, other.source);
      this.reordersContigs ||= this.sorts && !other.references.equals(first.references);
      this.referenceFieldConflict ??= conflictIn('SQ', first, ordered);
    }
    const inSortLine = this.sorts ? undefined : conflictIn('HD', sortLinesOf(first), sortLinesOf(other));
    const conflict = inSortLine ?? conflictIn('CO', first, other);
    if (conflict) throw conflict;
  }

  private keepReadGroup(offered: SourcedLine, renamed: ReadonlyMap<ByteString, ByteString>): void {
    const program = renamed.get(fieldOf(offered.line, 'PG') ?? '');
    const line = program === undefined ? offered.line : withField(offered.line, 'PG', program);
    if (program !== undefined && this.body.includes(line)) return;
    const remedy = ({ source }: SourcedLine): string =>
      source === offered.source
        ? 'Read groups of one file can be merged into one only if all their fields agree. Make them agree with --editRG or --setRG, or use --readGroup.'
        : 'Use --keepRG to keep both, with a suffix added to the later ID, or assign new read groups with --list and --replaceRG.';
    if (this.readGroups.add(offered, remedy)) this.body.push(line);
  }

  private get firstHeader(): Header {
    if (!this.first) throw new MergeBamError('INTERNAL', 'A header was asked for before any input was read.');
    return this.first;
  }
}

/** `other` with only its @SQ lines, in the order of `first`. If it has other contigs, it is given back as it is. */
function withContigsInOrderOf({ references }: Header, other: SourcedHeader): SourcedHeader {
  const lines = linesOfType(other, 'SQ');
  const ids = lines.map((line) => references.idOf(fieldOf(line, 'SN') ?? ''));
  if (ids.length !== references.count || new Set(ids).size < ids.length || ids.some((id) => id < 0)) return other;
  const ordered = lines.slice();
  ids.forEach((id, own) => (ordered[id] = lines[own]));
  return { ...other, lines: ordered };
}

function sortLinesOf(header: SourcedHeader): SourcedHeader {
  return { ...header, lines: linesOfType(header, 'HD').map(comparableSortLine) };
}

function withoutReferenceFields(header: SourcedHeader): SourcedHeader {
  return { ...header, lines: header.lines.map((line) => line.replace(/\t(M5|UR):[^\t\r]*/g, '')) };
}

/** The error for a difference between the headers' lines of one type, if there is one. */
function conflictIn(type: string, first: SourcedHeader, other: SourcedHeader): MergeBamError | undefined {
  const difference = describeDifference(type, first, other);
  if (difference === undefined) return undefined;
  const union = new ContigUnion();
  // Throws if the reference sequences themselves differ, which no option can fix.
  if (type === 'SQ') for (const header of [first, other]) union.add(header, header.source);
  const cause = `The headers of ${first.source} and ${other.source} differ: ${difference}`;
  const remedy = union.namingClash
    ? `${union.namingClash} --headers compatible would keep them as separate contigs.`
    : `Use --headers compatible to ${WHAT_COMPATIBLE_DOES[type]}.`;
  const differsInOrder = type === 'HD' && declaredOrderOf(first) !== declaredOrderOf(other);
  const sorting = differsInOrder ? ' If the inputs are not in the same order, use --sort instead.' : '';
  return new MergeBamError('HEADER_CONFLICT', `${cause}. ${remedy}${sorting}`);
}
