import { abortable } from '../../../base/support/abort.js';
import type { ByteString } from '../../../base/support/bytes.js';
import { MergeBamError } from '../../../base/support/errors.js';
import { fewOf, quote } from '../../../base/support/wording.js';
import { fieldOf } from '../../header/header-lines.js';
import { md5OfCacheFile, md5sKnownOf, md5sOfContigs } from './contig-md5.js';
import { type ContigSource, type ContigSources, USE_THE_ALIGNED_FASTA } from './contig-sources.js';

const BASES_HASHED_AHEAD = 20_000_000;

/** The CRAM files of a run usually share one reference, so their checks take turns and share the results. */
let lastTurn: Promise<unknown> = Promise.resolve();

/**
 * Compares the contigs that have reads with the M5 fields of the header, in the background while samtools works.
 * samtools does not do so when it writes (before 1.17), or when it reads a slice of several contigs, and then a wrong
 * reference changes bases without any error.
 */
export class ReferenceCheck {
  private readonly used = new Set<number>();
  private readonly waiting: number[] = [];
  private readonly stopper = new AbortController();
  private work: Promise<void> = Promise.resolve();
  private failure: Error | undefined;

  constructor(readonly contigs: ContigSources) {}

  has(contig: number): boolean {
    return this.used.has(contig);
  }

  /** Starts to check these contigs, or all of them. Contigs that were not found are skipped. */
  add(contigs: Iterable<number> = this.contigs.lines.keys()): void {
    const { lines, sources } = this.contigs;
    const isScheduled = this.waiting.length > 0;
    for (const contig of contigs) {
      if (!sources[contig] || this.used.has(contig)) continue;
      this.used.add(contig);
      if (fieldOf(lines[contig], 'M5')) this.waiting.push(contig);
    }
    if (isScheduled || this.waiting.length === 0) return;
    lastTurn = this.work = lastTurn
      .then(async () => {
        for (const contig of this.waiting.splice(0)) await this.compare(contig);
      })
      .catch((error: Error) => void (this.failure ??= error));
  }

  throwIfFailed(): void {
    if (this.failure) throw this.failure;
  }

  async finish(signal: AbortSignal | undefined): Promise<void> {
    await abortable(this.work, signal);
    this.throwIfFailed();
  }

  stop(): void {
    this.stopper.abort();
  }

  /** Lines for the log, which say where the contigs that were used came from. */
  describeSources(): string[] {
    const { file, header, sources } = this.contigs;
    const namesByLabel = new Map<string, string[]>();
    sources.forEach((source, contig) => {
      if (!source || !this.used.has(contig)) return;
      const names = namesByLabel.get(source.label) ?? [];
      namesByLabel.set(source.label, names);
      names.push(header.references.label(contig));
    });
    return Array.from(namesByLabel, ([label, names]) => `Reference for ${file}: ${fewOf(names)} from ${label}`);
  }

  private async compare(contig: number): Promise<void> {
    const { file, lines, sources } = this.contigs;
    const [source, stated = ''] = [sources[contig], fieldOf(lines[contig], 'M5')];
    if (!source || this.stopper.signal.aborted) return;
    const found = await this.md5Of(contig, source);
    if (found === stated.toLowerCase()) return;
    const isCached = source.kind === 'cache';
    throw new MergeBamError(
      'HEADER_CONFLICT',
      `${file}: contig ${this.contigs.nameOf(contig)} has M5 ${quote(stated)} in the header, but ${found ?? 'no bases'} ` +
        `in ${isCached ? `the cache file ${source.path}` : source.label}, so reads could get the wrong bases. ` +
        `${isCached ? 'That file is damaged. ' : ''}${USE_THE_ALIGNED_FASTA}`,
    );
  }

  private async md5Of(contig: number, source: ContigSource): Promise<string | undefined> {
    const { references } = this.contigs.header;
    const { signal } = this.stopper;
    const [known, name] = [md5sKnownOf(source.path), this.contigs.nameInSource(contig)];
    if (known.has(name)) return known.get(name);
    if (source.kind === 'cache') known.set(name, await md5OfCacheFile(source.path, references.lengths[contig], signal));
    else await md5sOfContigs(source, this.withFollowers(contig), signal);
    return known.get(name);
  }

  /** The contig's name, and those of the short contigs after it. Hashing them together is faster than one by one. */
  private withFollowers(first: number): ByteString[] {
    const { header, sources } = this.contigs;
    const names = [this.contigs.nameInSource(first)];
    for (let contig = first + 1, bases = 0; sources[contig] === sources[first]; contig++) {
      if ((bases += header.references.lengths[contig]) > BASES_HASHED_AHEAD) break;
      names.push(this.contigs.nameInSource(contig));
    }
    return names;
  }
}
