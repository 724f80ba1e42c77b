import type { ByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { fieldOf, type Header, lineType, withField } from '../../formats/header/header-lines.js';
import type { Order } from '../../formats/bam/record-order.js';
import type { References } from '../../formats/header/references.js';
import { ContigUnion } from './contig-union.js';
import { describeDifference, type SourcedLine } from './line-comparison.js';
import { ProgramLines } from './program-lines.js';
import { ReadGroupLines } from './read-group-lines.js';
import { truthfulSortLine } from './sort-line.js';

export interface HeaderRules {
  readonly compatible: boolean;
  readonly ignorePI: boolean;
  readonly keepPG: boolean;
  /** The inputs' @RG lines give way to new ones. */
  readonly dropsReadGroups: boolean;
  /** The order of the output, or undefined where one input's order stays, whatever it is. */
  readonly order: Order | undefined;
  readonly warn: (message: string) => void;
}

export interface UnitedContigs {
  readonly references: References;
  /** For each input's list whose IDs change, the output's ID of each of its contigs. */
  readonly maps: ReadonlyMap<References, Int32Array>;
}

const WHAT_COMPATIBLE_DOES: Record<string, string> = {
  HD: 'allow different @HD lines',
  SQ: 'unite the contigs',
  CO: 'keep the comments of each',
};

/** Builds the output's header from one input's after another, holding on to the first alone. */
export class HeaderMerger {
  private first: (Header & { source: string }) | undefined;
  /** The output's lines but for its comments. @HD and @SQ are the first input's until `finish`. */
  private readonly body: ByteString[] = [];
  private readonly comments: ByteString[] = [];
  private readonly otherLines = new Set<ByteString>();
  private readonly sortLines = new Set<ByteString>();
  private readonly contigs = new ContigUnion();
  private sequenceLines: ByteString[] | undefined;
  private references: References | undefined;
  private readonly readGroups: ReadGroupLines;
  readonly programs: ProgramLines;

  constructor(private readonly rules: HeaderRules) {
    this.readGroups = new ReadGroupLines(rules.ignorePI, rules.warn);
    this.programs = new ProgramLines(rules.keepPG);
  }

  /** Gives the input's @PG IDs that have changed. */
  addInput(header: Header, source: string): Map<ByteString, ByteString> {
    const isFirst = this.first === undefined;
    this.first ??= { ...header, source };
    if (this.rules.compatible) this.contigs.add(header, source);
    else if (!isFirst) requireSameLines(this.first, { ...header, source });

    const programs = this.programs.add(
      header.lines.filter((line) => lineType(line) === 'PG'),
      source,
    );
    for (const line of header.lines) {
      const type = lineType(line);
      if (type === 'HD') this.sortLines.add(line);
      if (type === 'HD' || type === 'SQ') {
        if (isFirst) this.body.push(line);
      } else if (type === 'RG') {
        if (!this.rules.dropsReadGroups) this.keepReadGroup({ line, source }, programs.renamed, isFirst);
      } else if (type === 'PG') {
        const kept = programs.lines.get(line);
        if (kept !== undefined) this.body.push(kept);
        if (!isFirst) programs.lines.delete(line);
      } else if (isFirst || !this.otherLines.has(line)) {
        this.otherLines.add(line);
        (type === 'CO' ? this.comments : this.body).push(line);
      }
    }
    return programs.renamed;
  }

  /** Call this once, after the last input. */
  uniteContigs(): UnitedContigs {
    for (const warning of this.programs.warnings()) this.rules.warn(warning);
    if (this.contigs.namingClash) this.rules.warn(`${this.contigs.namingClash} Their reads stay apart.`);
    const own = { references: this.firstHeader.references, maps: new Map<References, Int32Array>() };
    const united = this.rules.compatible ? this.contigs.finish() : undefined;
    if (united && !united.references.equals(own.references)) this.sequenceLines = united.lines;
    this.references = (united ?? own).references;
    return united ?? own;
  }

  /** Tells whether the line is new. */
  addReadGroup(offered: SourcedLine, remedy: string): boolean {
    const isNew = this.readGroups.add(offered, remedy);
    if (isNew) this.body.push(offered.line);
    return isNew;
  }

  addLine(line: ByteString): void {
    this.body.push(line);
  }

  finish(): Header {
    const { compatible, order } = this.rules;
    const { references, impliedSequences } = this.firstHeader;
    let lines = this.body;
    if (this.sortLines.size > 0 && (compatible || (order !== undefined && order !== 'coordinate'))) {
      lines = [truthfulSortLine([...this.sortLines], order), ...lines.filter((line) => lineType(line) !== 'HD')];
    }
    if (this.sequenceLines) {
      const rest = lines.filter((line) => lineType(line) !== 'SQ');
      const at = lineType(rest[0] ?? '') === 'HD' ? 1 : 0;
      lines = rest.slice(0, at).concat(this.sequenceLines, rest.slice(at));
    }
    return {
      lines: lines.concat(compatible ? [...new Set(this.comments)] : this.comments),
      references: this.references ?? references,
      impliedSequences: impliedSequences && !this.sequenceLines,
    };
  }

  private keepReadGroup(offered: SourcedLine, renamed: ReadonlyMap<ByteString, ByteString>, isFirst: boolean): void {
    const program = renamed.get(fieldOf(offered.line, 'PG') ?? '');
    const line = program === undefined ? offered.line : withField(offered.line, 'PG', program);
    if (program !== undefined && this.body.includes(line)) return;
    const remedy = 'Give one of them another ID, or stamp new read groups with --list and --replaceRG.';
    // The first input's lines stay as they are, even one that it repeats.
    if (this.readGroups.add(offered, remedy) || (isFirst && this.body.includes(line))) this.body.push(line);
  }

  private get firstHeader(): Header {
    if (!this.first) throw new MergeBamError('INTERNAL', 'A header was asked for before any input was read.');
    return this.first;
  }
}

function requireSameLines(first: Header & { source: string }, other: Header & { source: string }): void {
  for (const type of ['SQ', 'HD', 'CO']) {
    const difference = describeDifference(type, first, other);
    if (difference === undefined) continue;
    const union = new ContigUnion();
    // Throws where the references themselves differ, which no option mends.
    if (type === 'SQ') for (const header of [first, other]) union.add(header, header.source);
    const cause = `The headers of ${first.source} and ${other.source} differ: ${difference}`;
    const remedy = union.namingClash
      ? `${union.namingClash} --headers compatible would keep their reads apart.`
      : `Use --headers compatible to ${WHAT_COMPATIBLE_DOES[type]}.`;
    throw new MergeBamError('HEADER_CONFLICT', `${cause}. ${remedy}`);
  }
}
