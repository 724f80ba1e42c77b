import { forEachLine } from './samtools.js';

export const CRAM_CONTIGS = ['chr1', 'chr2', 'chr3', 'chr4'];
/** The bases that are kept on each side of a covered stretch. */
const MARGIN = 500;
const UNKNOWN_BASE = 'N'.charCodeAt(0);

const enum Column {
  Name,
  Flag,
  Contig,
  Position,
  MappingQuality,
  Cigar,
  MateContig,
  MatePosition,
  TemplateLength,
  Bases,
}

/** A part of a real contig that reads cover. Adding `shift` to a position in it gives the position in a tile. */
interface Stretch {
  readonly start: number;
  end: number;
  readonly shift: number;
}

/** A read with its positions in a tile. */
interface TileRead {
  readonly fields: readonly string[];
  readonly lane: number;
  readonly position: number;
  readonly matePosition: number | undefined;
}

/**
 * Makes a large CRAM workload with a small reference from the mapped reads of a real file. The stretches that they
 * cover are laid end to end as one tile, whose reference is their majority bases. The tile is then repeated along four
 * contigs. MD and NM are left out, as is usual in CRAM.
 */
export class TiledCram {
  private readonly stretches = new Map<string, Stretch[]>();
  private readonly tile: readonly TileRead[];
  private readonly tilesPerContig: number;
  private tileLength = 0;

  private constructor(lines: readonly string[], lanes: number, megabytes: number) {
    const reads = lines.map((line) => line.split('\t'));
    for (const fields of reads) this.cover(fields);
    const laneOfName = new Map<string, number>();
    this.tile = reads.map((fields) => {
      const [name, contig, mateContig] = [fields[Column.Name], fields[Column.Contig], fields[Column.MateContig]];
      if (!laneOfName.has(name)) laneOfName.set(name, (laneOfName.size % lanes) + 1);
      const position = this.inTile(contig, Number(fields[Column.Position]))!;
      const mate = this.inTile(mateContig === '=' ? contig : mateContig, Number(fields[Column.MatePosition]));
      const cigar = fields[Column.Cigar].replace(/(\d+[M=X])+/g, (matches) => `${spanOf(matches)}M`);
      const matePosition = mateContig === '*' ? undefined : (mate ?? position);
      return { fields: fields.with(Column.Cigar, cigar), lane: laneOfName.get(name)!, position, matePosition };
    });
    const bytes = lines.reduce((sum, line) => sum + line.length + 1, 0);
    this.tilesPerContig = Math.ceil((megabytes * 1e6) / bytes / CRAM_CONTIGS.length);
  }

  /** All lanes together have at least `megabytes` of SAM. */
  static async of(file: string, lanes: number, megabytes: number): Promise<TiledCram> {
    const lines: string[] = [];
    await forEachLine(['sort', '--no-PG', '-O', 'sam', file], (line) => {
      const isMapped = !line.startsWith('@') && (Number(line.split('\t', 2)[Column.Flag]) & 4) === 0;
      if (isMapped) lines.push(line.replace(/\t(MD:Z|NM:i|RG:Z):[^\t]*/g, ''));
    });
    if (lines.length === 0) throw new Error(`${file} has no mapped reads`);
    return new TiledCram(lines, lanes, megabytes);
  }

  get reads(): number {
    return this.tile.length * this.tilesPerContig * CRAM_CONTIGS.length;
  }

  /** The reference as FASTA. */
  genome(): string {
    const bases = Buffer.alloc(this.tileLength, 'A');
    // A running majority vote: how far each position's base is ahead of all others.
    const lead = new Uint32Array(this.tileLength);
    for (const { fields, position } of this.tile.filter(({ fields }) => fields[Column.Bases] !== '*')) {
      let [at, inRead] = [position - 1, 0];
      for (const [length, kind] of operationsOf(fields[Column.Cigar])) {
        for (let step = 0; kind === 'M' && step < length; step++) {
          const base = fields[Column.Bases].charCodeAt(inRead + step);
          if (base === UNKNOWN_BASE) continue;
          if (lead[at + step] === 0) bases[at + step] = base;
          lead[at + step] += bases[at + step] === base ? 1 : -1;
        }
        if ('MDN'.includes(kind)) at += length;
        if ('MIS'.includes(kind)) inRead += length;
      }
    }
    const sequence = bases
      .toString('latin1')
      .repeat(this.tilesPerContig)
      .replace(/.{1,60}/g, '$&\n');
    return CRAM_CONTIGS.map((name) => `>${name}\n${sequence}`).join('');
  }

  /** The sorted SAM text of these contigs, in pieces. It has one lane, counted from 1, or else all. */
  *text(contigs: readonly string[], lane?: number): Generator<string> {
    const { tileLength, tilesPerContig } = this;
    const reads = this.tile.filter((read) => lane === undefined || read.lane === lane);
    yield '@HD\tVN:1.6\tSO:coordinate\n';
    yield CRAM_CONTIGS.map((name) => `@SQ\tSN:${name}\tLN:${tileLength * tilesPerContig}\n`).join('');
    for (const contig of contigs) {
      for (let tile = 0; tile < tilesPerContig; tile++) {
        // The prefix keeps the names of different tiles apart.
        const prefix = `C${CRAM_CONTIGS.indexOf(contig) * tilesPerContig + tile}`;
        yield reads.map((read) => prefix + lineOf(read, contig, tile * tileLength)).join('');
      }
    }
  }

  /** The reads must come in coordinate order. */
  private cover(fields: readonly string[]): void {
    const [contig, position] = [fields[Column.Contig], Number(fields[Column.Position])];
    const own = this.stretches.get(contig) ?? [];
    this.stretches.set(contig, own);
    const start = position - MARGIN;
    if (position > (own.at(-1)?.end ?? -Infinity)) own.push({ start, end: 0, shift: this.tileLength - start });
    const last = own[own.length - 1];
    last.end = Math.max(last.end, position + spanOf(fields[Column.Cigar]) + MARGIN);
    this.tileLength = last.end + last.shift;
  }

  private inTile(contig: string, position: number): number | undefined {
    const stretch = this.stretches.get(contig)?.find(({ end }) => position <= end);
    return stretch && stretch.start < position ? position + stretch.shift : undefined;
  }
}

function lineOf({ fields, position, matePosition }: TileRead, contig: string, shift: number): string {
  const [name, flag, , , mappingQuality, cigar, , , ...rest] = fields;
  const mate = matePosition === undefined ? '*\t0' : `=\t${matePosition + shift}`;
  return `${[name, flag, contig, position + shift, mappingQuality, cigar, mate, ...rest].join('\t')}\n`;
}

function operationsOf(cigar: string): [length: number, kind: string][] {
  return [...cigar.matchAll(/(\d+)(\D)/g)].map(([, length, kind]) => [Number(length), kind]);
}

function spanOf(cigar: string): number {
  return operationsOf(cigar).reduce((sum, [length, kind]) => sum + ('MDN=X'.includes(kind) ? length : 0), 0);
}
