import { isRegularFile } from '../../../base/io/paths.js';
import { abortable } from '../../../base/support/abort.js';
import { type ByteString, fromByteString } from '../../../base/support/bytes.js';
import { MergeBamError } from '../../../base/support/errors.js';
import { quote } from '../../../base/support/wording.js';
import { fieldOf, type Header, lineType } from '../../header/header-lines.js';
import { type ContigSums, sumContigs } from './contig-sums.js';
import { versionOf } from './fasta-index.js';

const BASES_SUMMED_AHEAD = 20_000_000;

/** All the CRAM files of a run usually have one FASTA, so they take turns and share what is known of it. */
let known: { version: string; sums: ContigSums } | undefined;
let lastTurn: Promise<unknown> = Promise.resolve();

export function sequenceLinesOf({ lines }: Header): ByteString[] {
  return lines.filter((line) => lineType(line) === 'SQ');
}

/**
 * Holds a FASTA against a header's M5 fields, for the contigs that are used and while the work goes on. samtools does
 * not when it writes (before 1.17), nor when it reads a slice of several contigs, and then bases change unseen.
 */
export class ReferenceCheck {
  private readonly unchecked: Map<number, ByteString>;
  /** The contigs whose lines have no M5. */
  readonly unsummed: Set<number>;
  private readonly fasta: string | undefined;
  private readonly stopper = new AbortController();
  private readonly waiting: ByteString[] = [];
  private work: Promise<void> = Promise.resolve();
  private failure: Error | undefined;

  /** Without a `reference`, samtools takes the file that the header names. */
  constructor(
    private readonly file: string,
    header: Header,
    reference: string | undefined,
  ) {
    const lines = sequenceLinesOf(header);
    const named = fromByteString(fieldOf(lines[0] ?? '', 'UR') ?? '').replace(/^file:(\/\/)?/, '');
    this.fasta = reference ?? (isRegularFile(named) ? named : undefined);
    this.unchecked = new Map([...lines.entries()].filter(([, line]) => fieldOf(line, 'M5')));
    this.unsummed = new Set([...lines.keys()].filter((contig) => !this.unchecked.has(contig)));
  }

  get hasWork(): boolean {
    return this.fasta !== undefined && this.unchecked.size > 0;
  }

  awaits(contig: number): boolean {
    return this.hasWork && this.unchecked.has(contig);
  }

  /** Starts on these contigs, or on all, and throws what has been found so far. */
  add(contigs: Iterable<number> = this.unchecked.keys()): void {
    if (this.failure) throw this.failure;
    const { fasta, unchecked, waiting } = this;
    if (fasta === undefined) return;
    const isScheduled = waiting.length > 0;
    for (const contig of contigs) {
      const line = unchecked.get(contig);
      if (line !== undefined) waiting.push(line);
      unchecked.delete(contig);
    }
    if (isScheduled || waiting.length === 0) return;
    lastTurn = this.work = lastTurn
      .then(() => this.compare(fasta, waiting.splice(0)))
      .catch((error: Error) => void (this.failure ??= error));
  }

  async finish(signal: AbortSignal | undefined): Promise<void> {
    await abortable(this.work, signal);
    if (this.failure) throw this.failure;
  }

  stop(): void {
    this.stopper.abort();
  }

  private async compare(fasta: string, lines: readonly ByteString[]): Promise<void> {
    const { signal } = this.stopper;
    if (signal.aborted) return;
    const sums = sumsKnownOf(fasta);
    const names = lines.map(nameOf);
    const isUnknown = (name: ByteString): boolean => !sums.has(name);
    if (names.some(isUnknown)) {
      const unknown = [...names, ...this.comingNames()].filter(isUnknown);
      const found = await sumContigs(fasta, unknown, signal);
      for (const name of unknown) sums.set(name, found.get(name));
    }
    names.forEach((name, index) => {
      const [sum, stated = ''] = [sums.get(name), fieldOf(lines[index], 'M5')];
      if (sum === undefined || sum === stated.toLowerCase()) return;
      throw new MergeBamError(
        'HEADER_CONFLICT',
        `${this.file}: contig ${quote(fromByteString(name))} has M5 ${quote(stated)} in the header, and ${sum} in ` +
          `${fasta}, so bases would change. Give the FASTA that the reads were aligned to as --reference.`,
      );
    });
  }

  /** Short contigs that may be asked for next. To sum them together costs less than one by one. */
  private comingNames(): ByteString[] {
    let bases = 0;
    const fits = (line: ByteString): boolean => (bases += Number(fieldOf(line, 'LN'))) <= BASES_SUMMED_AHEAD;
    return [...this.unchecked.values()].filter(fits).map(nameOf);
  }
}

function nameOf(line: ByteString): ByteString {
  return fieldOf(line, 'SN') ?? '';
}

function sumsKnownOf(fasta: string): ContigSums {
  const version = versionOf(fasta);
  if (known?.version !== version) known = { version, sums: new Map() };
  return known.sums;
}
