import { forEachLine } from './samtools.js';

/** The fields of a line of SAM. */
type Read = string[];
const [CONTIG, MATE_CONTIG] = [2, 6];

/**
 * Makes a large workload of a small real file: its reads are repeated on copies of their contigs, and dealt to lanes
 * by name. A copy must be far longer than DEFLATE's window, so that the repeats help no encoder.
 */
export class TiledReads {
  private readonly copies: number;
  private readonly laneOfName = new Map<string, number>();

  private constructor(
    private readonly header: readonly string[],
    private readonly seeds: readonly Read[],
    lanes: number,
    megabytes: number,
  ) {
    const bytes = seeds.reduce((sum, read) => sum + read.join('\t').length + 1, 0);
    this.copies = Math.floor((megabytes * 1e6) / bytes) + 1;
    for (const [name] of seeds) {
      if (!this.laneOfName.has(name)) this.laneOfName.set(name, (this.laneOfName.size % lanes) + 1);
    }
  }

  /** The lanes together have at least `megabytes` of SAM. */
  static async of(file: string, lanes: number, megabytes: number): Promise<TiledReads> {
    const header: string[] = [];
    const seeds: Read[] = [];
    await forEachLine(['sort', '--no-PG', '-O', 'sam', file], (line) => {
      if (line.startsWith('@')) header.push(line);
      else seeds.push(line.split('\t'));
    });
    if (seeds.length === 0) throw new Error(`${file} has no reads`);
    return new TiledReads(header, seeds, lanes, megabytes);
  }

  get reads(): number {
    return this.copies * this.seeds.length;
  }

  /** A lane, counted from 1, as SAM text in pieces. */
  *text(lane: number): Generator<string> {
    const used = new Set(this.seeds.flatMap((read) => [read[CONTIG], read[MATE_CONTIG]]));
    const contigs = this.header
      .filter((line) => line.startsWith('@SQ'))
      .map((line) => ({ name: /\tSN:([^\t]+)/.exec(line)![1], length: /\tLN:(\d+)/.exec(line)![1] }))
      .filter(({ name }) => used.has(name));
    yield '@HD\tVN:1.6\tSO:coordinate\n';
    for (let copy = 1; copy <= this.copies; copy++) {
      yield contigs.map(({ name, length }) => `@SQ\tSN:${name}_${copy}\tLN:${length}\n`).join('');
    }
    for (const line of this.header) if (line.startsWith('@RG')) yield `${line}\n`;
    const own = this.seeds.filter(([name]) => this.laneOfName.get(name) === lane);
    for (const reads of [own.filter((read) => read[CONTIG] !== '*'), own.filter((read) => read[CONTIG] === '*')]) {
      for (let copy = 1; copy <= this.copies; copy++) yield reads.map((read) => lineOnCopy(read, copy)).join('');
    }
  }
}

function lineOnCopy(read: Read, copy: number): string {
  const isName = (field: string, at: number): boolean => (at === CONTIG || at === MATE_CONTIG) && !/^[*=]$/.test(field);
  return `${read.map((field, at) => (isName(field, at) ? `${field}_${copy}` : field)).join('\t')}\n`;
}
