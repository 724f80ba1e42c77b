/** One coordinate-sorted lane of paired Illumina-like reads. All lanes share one genome, at 30x once merged. */
export interface Lane {
  /** novaseq: 150 bases and 4 quality values. hiseq: 100 bases and about 40. */
  readonly profile: 'novaseq' | 'hiseq';
  /** From 1. */
  readonly lane: number;
  readonly lanes: number;
  readonly pairs: number;
}

interface Alignment {
  readonly position: number;
  readonly sequence: string;
  readonly cigar: string;
  readonly md: string;
  readonly mismatches: number;
  readonly score: number;
  readonly mapq: number;
}

export const CONTIGS = ['chr1', 'chr2', 'chr3', 'chr4'];
export const FLOWCELL = 'H5WGHDSX2';
const DEPTH = 30;
const CONTIG_MARGIN = 2000;

/** Returns a seeded source of random numbers from 0 to 1. */
export function generator(state: number): () => number {
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32;
  };
}

export class LaneSimulator {
  private readonly readLength: number;
  private readonly span: number;
  private readonly random: () => number;

  constructor(private readonly lane: Lane) {
    this.readLength = lane.profile === 'novaseq' ? 150 : 100;
    this.span = Math.max(2000, Math.ceil((lane.pairs * lane.lanes * 2 * this.readLength) / DEPTH / CONTIGS.length));
    this.random = generator(7919 + lane.lane * 104729);
  }

  /** The lane as SAM text, in pieces. */
  *text(): Generator<string> {
    let piece = '@HD\tVN:1.6\tSO:coordinate\n';
    for (const contig of CONTIGS) piece += `@SQ\tSN:${contig}\tLN:${this.span + CONTIG_MARGIN}\n`;
    for (let contig = 0; contig < CONTIGS.length; contig++) {
      for (const line of this.linesOf(contig)) {
        piece += line;
        if (piece.length < 65536) continue;
        yield piece;
        piece = '';
      }
    }
    yield piece;
  }

  /** The genome as FASTA. */
  genome(): string {
    const linesOf = (contig: number): string =>
      contigBases(contig, this.span + CONTIG_MARGIN).replace(/.{1,60}/g, '$&\n');
    return CONTIGS.map((name, contig) => `>${name}\n${linesOf(contig)}`).join('');
  }

  private *linesOf(contig: number): Generator<string> {
    const { lane, pairs } = this.lane;
    const bases = contigBases(contig, this.span + CONTIG_MARGIN);
    const count = Math.floor(pairs / CONTIGS.length) + (contig < pairs % CONTIGS.length ? 1 : 0);
    const mates: { position: number; line: string }[] = [];
    for (const start of Int32Array.from({ length: count }, () => this.below(this.span)).sort()) {
      while (mates.length > 0 && mates[0].position < start) yield mates.splice(0, 1)[0].line;
      const insert = this.readLength + 100 + this.below(150) + this.below(150);
      const [left, right] = [start, start + insert - this.readLength].map((position) => this.align(bases, position));
      const tile = `${1 + this.below(2)}${1 + this.below(6)}${10 + this.below(68)}`;
      const name = `A00152:414:${FLOWCELL}:${lane}:${tile}:${1000 + this.below(31000)}:${1000 + this.below(36000)}`;
      const [leftFlag, rightFlag] = this.random() < 0.5 ? [99, 147] : [163, 83];
      yield this.line(name, leftFlag, contig, left, right, insert);
      const place = mates.findLastIndex(({ position }) => position <= right.position) + 1;
      mates.splice(place, 0, {
        position: right.position,
        line: this.line(name, rightFlag, contig, right, left, -insert),
      });
    }
    for (const { line } of mates) yield line;
  }

  private line(name: string, flag: number, contig: number, read: Alignment, mate: Alignment, insert: number): string {
    const place = `${CONTIGS[contig]}\t${read.position + 1}\t${read.mapq}\t${read.cigar}\t=\t${mate.position + 1}`;
    const qualities = this.qualities((flag & 16) !== 0);
    const secondScore = this.random() < 0.5 ? 0 : 19 + this.below(60);
    const tags = `NM:i:${read.mismatches}\tMD:Z:${read.md}\tMC:Z:${mate.cigar}\tAS:i:${read.score}\tXS:i:${secondScore}`;
    return `${name}\t${flag}\t${place}\t${insert}\t${read.sequence}\t${qualities}\t${tags}\n`;
  }

  private align(bases: string, position: number): Alignment {
    const clip = this.random() < 0.06 ? 1 + this.below(40) : 0;
    const aligned = this.readLength - clip;
    let sequence = bases.slice(position, position + aligned);
    let md = String(aligned);
    const mismatches = this.random() < 0.35 ? 1 : 0;
    if (mismatches) {
      const at = this.below(aligned);
      md = `${at}${sequence[at]}${aligned - at - 1}`;
      sequence = sequence.slice(0, at) + 'CGTA'['ACGT'.indexOf(sequence[at])] + sequence.slice(at + 1);
    }
    while (sequence.length < this.readLength) sequence += 'ACGT'[this.below(4)];
    const cigar = clip ? `${aligned}M${clip}S` : `${aligned}M`;
    const mapq = this.random() < 0.9 ? 60 : this.below(60);
    return { position, sequence, cigar, md, mismatches, score: aligned - 5 * mismatches, mapq };
  }

  private qualities(isReverse: boolean): string {
    const text = Buffer.allocUnsafe(this.readLength);
    const noise = this.random() ** 3;
    for (let cycle = 0, level = 38; cycle < text.length; cycle++) {
      const progress = cycle / text.length;
      const drop = 0.02 + 0.3 * noise * (0.5 + progress);
      const draw = this.random();
      if (this.lane.profile === 'novaseq') {
        text[cycle] = draw > drop ? 70 : draw > drop * 0.4 ? 58 : draw > 0.0001 ? 44 : 35;
        continue;
      }
      if (draw < 0.45) {
        level = Math.min(41, Math.max(2, Math.round(0.6 * level + 0.4 * (41 - 8 * progress) + this.below(5) - 2)));
      }
      text[cycle] = 33 + (this.random() < drop * 0.6 ? 2 + this.below(level) : level);
    }
    return (isReverse ? text.reverse() : text).toString('latin1');
  }

  private below(limit: number): number {
    return Math.floor(this.random() * limit);
  }
}

function contigBases(contig: number, length: number): string {
  const random = generator(31 + (contig + 1) * 1000003);
  const bases = Buffer.allocUnsafe(length);
  for (let at = 0; at < length; at++) bases[at] = 'AAACCGGTTT'.charCodeAt(Math.floor(random() * 10));
  return bases.toString('latin1');
}
