import { forEachLine } from './samtools.js';
import { generator } from './simulate-lane.js';

const [CONTIG, MATE_CONTIG] = [2, 6];
const PIECE_LENGTH = 65536;

/** A read of the real file. */
interface Read {
  readonly lane: number;
  readonly isPlaced: boolean;
  /** Its SAM line, cut after each contig name. A copy of the read has the copy's number at each cut. */
  readonly parts: readonly string[];
}

/**
 * Makes a large workload from a small real file. Its reads are repeated on copies of their contigs, and assigned to
 * lanes by name. A copy must be far longer than DEFLATE's window, so that the repeats do not help any encoder.
 * The methods return SAM text in pieces.
 */
export class TiledReads {
  private readonly copies: number;
  private readonly originals: readonly Read[];
  private readonly contigs: readonly { name: string; length: string }[];
  private readonly readGroups: readonly string[];

  private constructor(
    header: readonly string[],
    lines: readonly string[],
    private readonly lanes: number,
    megabytes: number,
  ) {
    this.copies = Math.floor((megabytes * 1e6) / lines.reduce((sum, line) => sum + line.length + 1, 0)) + 1;
    const laneOfName = new Map<string, number>();
    const used = new Set<string>();
    this.originals = lines.map((line) => {
      const fields = line.split('\t');
      if (!laneOfName.has(fields[0])) laneOfName.set(fields[0], (laneOfName.size % lanes) + 1);
      for (const at of [CONTIG, MATE_CONTIG]) {
        if (/^[*=]$/.test(fields[at])) continue;
        used.add(fields[at]);
        fields[at] += '\0';
      }
      const parts = `${fields.join('\t')}\n`.split('\0');
      return { lane: laneOfName.get(fields[0])!, isPlaced: fields[CONTIG] !== '*', parts };
    });
    this.contigs = header
      .filter((line) => line.startsWith('@SQ'))
      .map((line) => ({ name: /\tSN:([^\t]+)/.exec(line)![1], length: /\tLN:(\d+)/.exec(line)![1] }))
      .filter(({ name }) => used.has(name));
    this.readGroups = header.filter((line) => line.startsWith('@RG'));
  }

  /** All lanes together have at least `megabytes` of SAM. */
  static async of(file: string, lanes: number, megabytes: number): Promise<TiledReads> {
    const header: string[] = [];
    const lines: string[] = [];
    await forEachLine(['sort', '--no-PG', '-O', 'sam', file], (line) =>
      (line.startsWith('@') ? header : lines).push(line),
    );
    if (lines.length === 0) throw new Error(`${file} has no reads`);
    return new TiledReads(header, lines, lanes, megabytes);
  }

  get reads(): number {
    return this.copies * this.originals.length;
  }

  /** One lane, counted from 1, sorted by coordinate. */
  *lane(lane: number): Generator<string> {
    yield* this.header('coordinate', this.readGroups);
    yield* this.sorted(this.originals.filter((read) => read.lane === lane));
  }

  /** All lanes sorted by coordinate, with a read group for each lane in place of the file's own. */
  *groupedByLane(): Generator<string> {
    const readGroups = Array.from({ length: this.lanes }, (_, index) => `@RG\tID:lane${index + 1}\tSM:sample1`);
    const withTag = (text: string, lane: number): string =>
      text.replace(/\tRG:Z:[^\t\n]*/, '').replace(/\n$/, `\tRG:Z:lane${lane}\n`);
    yield* this.header('coordinate', readGroups);
    yield* this.sorted(
      this.originals.map((read) => ({ ...read, parts: read.parts.with(-1, withTag(read.parts.at(-1)!, read.lane)) })),
    );
  }

  /** All lanes in a random order, which is the same on every run. */
  *shuffled(): Generator<string> {
    const { originals } = this;
    const random = generator(1);
    const order = new Uint32Array(this.reads);
    for (let read = 0; read < order.length; read++) {
      const other = Math.floor(random() * (read + 1));
      order[read] = order[other];
      order[other] = read;
    }
    yield* this.header('unsorted', this.readGroups);
    let piece = '';
    for (const read of order) {
      piece += originals[read % originals.length].parts.join(`_${Math.floor(read / originals.length) + 1}`);
      if (piece.length < PIECE_LENGTH) continue;
      yield piece;
      piece = '';
    }
    yield piece;
  }

  private *header(order: string, readGroups: readonly string[]): Generator<string> {
    yield `@HD\tVN:1.6\tSO:${order}\n`;
    for (let copy = 1; copy <= this.copies; copy++) {
      yield this.contigs.map(({ name, length }) => `@SQ\tSN:${name}_${copy}\tLN:${length}\n`).join('');
    }
    for (const line of readGroups) yield `${line}\n`;
  }

  private *sorted(reads: readonly Read[]): Generator<string> {
    for (const isPlaced of [true, false]) {
      const chosen = reads.filter((read) => read.isPlaced === isPlaced);
      for (let copy = 1; copy <= this.copies; copy++) yield chosen.map(({ parts }) => parts.join(`_${copy}`)).join('');
    }
  }
}
