import { type ByteString, fromByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import {
  aliasesOf,
  fieldOf,
  type Header,
  headerOfLines,
  lineType,
  withField,
} from '../../formats/header/header-lines.js';
import { NameTable, NOT_FOUND } from '../../formats/header/name-table.js';
import type { References } from '../../formats/header/references.js';
import { ContigSynonyms } from './contig-synonyms.js';
import { describeField, quoteBytes, type SourcedLine } from './line-comparison.js';

interface Contig extends SourcedLine {
  readonly length: number;
  /** The first line that gave its M5. */
  checksum?: SourcedLine;
  /** The first UR that an input gave. */
  location?: ByteString;
  /** Its other names in any input, apart from the SN of its line. */
  aliases?: ByteString[];
}

/** Combines the contigs of several headers, keeping the order of every header if that is possible. */
export class ContigUnion {
  /** Each SN is numbered here in order of first appearance. */
  private readonly names = new NameTable();
  private readonly contigs: Contig[] = [];
  /** Each distinct list of contigs, in those numbers. */
  private readonly lists = new Map<References, Int32Array>();
  private joined: ContigSynonyms | undefined;

  add({ lines, references }: Header, source: string): void {
    const list =
      this.lists.get(references) ??
      Int32Array.from(references.lengths, (_, id) => this.names.add(references.nameOf(id)));
    this.lists.set(references, list);
    lines
      .filter((line) => lineType(line) === 'SQ')
      .forEach((line, id) => {
        const checksum = fieldOf(line, 'M5') === undefined ? undefined : { line, source };
        const offered = { line, source, length: references.lengths[id], checksum, location: fieldOf(line, 'UR') };
        this.contigs[list[id]] ??= offered;
        this.absorb(list[id], offered, aliasesOf(line));
      });
  }

  /** A message if two inputs seem to name one contig differently, as `chr1` and `1`. Call it after the last input. */
  get namingClash(): string | undefined {
    const synonyms = this.joinSynonyms();
    for (let own = 0; own < this.contigs.length && this.lists.size > 1; own++) {
      const name = this.names.nameOf(own);
      const other = this.names.idOf(name.startsWith('chr') ? name.slice(3) : `chr${name}`);
      if (other === NOT_FOUND || other > own || this.contigs[other].length !== this.contigs[own].length) continue;
      if (synonyms.firstOf(own) === synonyms.firstOf(other) || synonyms.areDistinct([own, other])) continue;
      const both = [other, own].map((each) => `${quoteBytes(this.names.nameOf(each))} in ${this.contigs[each].source}`);
      const remedy = 'give them one name with --renameContigs and a table of old and new names';
      return `${both.join(' and ')} seem to be one contig: ${remedy}.`;
    }
    return undefined;
  }

  /** `maps` has, for each list whose IDs change, the output's ID of each of its contigs. */
  finish(): { lines: ByteString[]; references: References; maps: Map<References, Int32Array> } {
    const synonyms = this.joinSynonyms();
    const lists = [...this.lists.values()].map((list) => list.map((contig) => synonyms.firstOf(contig)));
    const order = commonOrder(lists, this.contigs.length).filter((contig) => synonyms.firstOf(contig) === contig);
    const outputIds = new Int32Array(this.contigs.length);
    order.forEach((contig, id) => (outputIds[contig] = id));
    const maps = [...this.lists.keys()].map((own, at) => [own, lists[at].map((contig) => outputIds[contig])] as const);
    const lines = order.map((contig) => this.lineOf(contig));
    return {
      lines,
      references: headerOfLines(lines, 'The merged header').references,
      maps: new Map(maps.filter(([, map]) => map.some((id, own) => id !== own))),
    };
  }

  /** An @SQ line of the output, with the M5 and UR of another input if it has none of its own. */
  withReferenceFields(line: ByteString): ByteString {
    const number = this.names.idOf(fieldOf(line, 'SN') ?? '');
    if (number === NOT_FOUND) return line;
    const { checksum, location } = this.contigs[number];
    const known = { M5: checksum && fieldOf(checksum.line, 'M5'), UR: location };
    return Object.entries(known).reduce(
      (result, [tag, value]) => (value && fieldOf(line, tag) === undefined ? withField(result, tag, value) : result),
      line,
    );
  }

  /** This is put off until the last input, which may show that two names are separate contigs after all. */
  private joinSynonyms(): ContigSynonyms {
    if (this.joined) return this.joined;
    const claims = this.contigs.map(({ aliases }) => aliases);
    const synonyms = new ContigSynonyms(this.names, claims, [...this.lists.values()]);
    this.contigs.forEach((contig, own) => {
      const first = synonyms.firstOf(own);
      if (first !== own) this.absorb(first, contig, [this.names.nameOf(own), ...(contig.aliases ?? [])]);
    });
    return (this.joined = synonyms);
  }

  /** Adds what `other` says about a contig, and refuses a different length or M5. */
  private absorb(number: number, other: Contig, aliases: readonly ByteString[]): void {
    const contig = this.contigs[number];
    const label = (): string => fromByteString(this.names.nameOf(number));
    if (contig.length !== other.length) throw conflict(label(), 'LN', contig, other);
    contig.checksum ??= other.checksum;
    contig.location ??= other.location;
    if (contig.checksum && other.checksum && digestOf(contig.checksum) !== digestOf(other.checksum)) {
      throw conflict(label(), 'M5', contig.checksum, other.checksum);
    }
    if (aliases.length > 0) contig.aliases = [...new Set([...(contig.aliases ?? []), ...aliases])];
  }

  /** The first input's line. It gains the names of the others, which tags such as SA and XA still use. */
  private lineOf(contig: number): ByteString {
    const { line, aliases } = this.contigs[contig];
    if (!aliases) return line;
    const listed = aliasesOf(line);
    const isNew = (alias: ByteString): boolean => {
      const named = this.names.idOf(alias);
      const isTaken = named !== NOT_FOUND && this.joinSynonyms().firstOf(named) === named;
      return !isTaken && !listed.includes(alias) && !alias.includes(',');
    };
    const added = aliases.filter(isNew);
    return added.length === 0 ? line : withField(line, 'AN', [...listed, ...added].join(','));
  }
}

function digestOf({ line }: SourcedLine): string | undefined {
  return fieldOf(line, 'M5')?.toLowerCase();
}

function conflict(contig: string, tag: string, a: SourcedLine, b: SourcedLine): MergeBamError {
  const cause = `The @SQ lines for contig ${contig} differ: ${describeField(tag, a, b)}`;
  const remedy =
    'The files were aligned to different references, so no option can merge them. Align them to the same reference.';
  return new MergeBamError('HEADER_CONFLICT', `${cause}. ${remedy}`);
}

/** An order that keeps that of each list, except a list that contradicts earlier ones. */
function commonOrder(lists: readonly Int32Array[], count: number): number[] {
  const before: number[][] = Array.from({ length: count }, () => []);
  let order = Array.from({ length: count }, (_, contig) => contig);
  const rank = Int32Array.from(order);
  for (const list of lists) {
    for (let at = 1; at < list.length; at++) before[list[at]].push(list[at - 1]);
    if (list.every((contig, at) => at === 0 || rank[list[at - 1]] < rank[contig])) continue;
    const sorted = sortAfterPredecessors(before);
    if (!sorted) for (let at = 1; at < list.length; at++) before[list[at]].pop();
    order = sorted ?? order;
    order.forEach((contig, place) => (rank[contig] = place));
  }
  return order;
}

/** Depth first, without recursion: a chain can be millions long. Undefined if there is a cycle. */
function sortAfterPredecessors(before: readonly number[][]): number[] | undefined {
  const order = new Set<number>();
  const visited = new Int32Array(before.length);
  for (let root = 0; root < before.length; root++) {
    const path = order.has(root) ? [] : [root];
    while (path.length > 0) {
      const contig = path[path.length - 1];
      const next = before[contig].at(visited[contig]++);
      if (next === undefined) order.add(path.splice(-1)[0]);
      else if (visited[next] === 0) path.push(next);
      else if (!order.has(next)) return undefined;
    }
  }
  return [...order];
}
