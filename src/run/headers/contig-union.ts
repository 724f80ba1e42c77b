import type { ByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { fieldOf, type Header, lineType } from '../../formats/header/header-lines.js';
import { NameTable, NOT_FOUND } from '../../formats/header/name-table.js';
import { References } from '../../formats/header/references.js';
import { describeField, quoteBytes, type SourcedLine } from './line-comparison.js';

interface Contig extends SourcedLine {
  readonly length: number;
  /** The first line that gave its M5. */
  checksum?: SourcedLine;
}

/** Unites the contigs of several headers, in an order that suits them all where there is one. */
export class ContigUnion {
  /** Says so where two inputs seem to give one contig two names, as `chr1` and `1`. */
  namingClash: string | undefined;
  /** Contigs are numbered here as they are first met. */
  private readonly names = new NameTable();
  private readonly contigs: Contig[] = [];
  /** Each distinct list of contigs, in those numbers. */
  private readonly lists = new Map<References, Int32Array>();

  add({ lines, references }: Header, source: string): void {
    const known = this.lists.get(references);
    const list = known ?? Int32Array.from(references.lengths, (_, id) => this.names.add(references.nameOf(id)));
    if (!known && this.lists.size > 0) this.namingClash ??= this.findNamingClash(references, source);
    this.lists.set(references, list);
    lines
      .filter((line) => lineType(line) === 'SQ')
      .forEach((line, id) => {
        const contig = (this.contigs[list[id]] ??= { line, source, length: references.lengths[id] });
        if (contig.length !== references.lengths[id])
          throw conflict(references.label(id), 'LN', contig, { line, source });
        const checksum = fieldOf(line, 'M5')?.toLowerCase();
        if (checksum === undefined) return;
        contig.checksum ??= { line, source };
        if (checksum === fieldOf(contig.checksum.line, 'M5')?.toLowerCase()) return;
        throw conflict(references.label(id), 'M5', contig.checksum, { line, source });
      });
  }

  private findNamingClash(references: References, source: string): string | undefined {
    for (const [id, length] of references.lengths.entries()) {
      const name = references.nameOf(id);
      const alias = name.startsWith('chr') ? name.slice(3) : `chr${name}`;
      const other = this.contigs[this.names.idOf(alias)] as Contig | undefined;
      if (other?.length !== length || references.idOf(alias) !== NOT_FOUND) continue;
      const both = `${quoteBytes(alias)} in ${other.source} and ${quoteBytes(name)} in ${source}`;
      return `${both} seem to be one contig: give them one name with samtools reheader.`;
    }
    return undefined;
  }

  /** `maps` has, for each list whose IDs change, the output's ID of each of its contigs. */
  finish(): { lines: ByteString[]; references: References; maps: Map<References, Int32Array> } {
    const order = commonOrder([...this.lists.values()], this.contigs.length);
    const names = new NameTable();
    const outputIds = new Int32Array(order.length);
    for (const contig of order) outputIds[contig] = names.add(this.names.nameOf(contig));
    const maps = [...this.lists].map(([own, list]) => [own, list.map((contig) => outputIds[contig])] as const);
    return {
      lines: order.map((contig) => this.contigs[contig].line),
      references: References.of(
        names,
        order.map((contig) => this.contigs[contig].length),
      ),
      maps: new Map(maps.filter(([, map]) => map.some((id, own) => id !== own))),
    };
  }
}

function conflict(contig: string, tag: string, a: SourcedLine, b: SourcedLine): MergeBamError {
  const cause = `The @SQ lines for contig ${contig} differ: ${describeField(tag, a, b)}`;
  const remedy = 'The files were aligned to different references, and no option can merge them: align one again.';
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

/** Depth first, without recursion: a chain can be millions long. Undefined where there is a circle. */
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
