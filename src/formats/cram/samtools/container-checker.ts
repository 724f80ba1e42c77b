import { MergeBamError } from '../../../base/support/errors.js';
import { fieldOf } from '../../header/header-lines.js';
import { type CramIndex, indexEntriesOf } from '../cram-index.js';
import { NeedsDecoding, placed } from '../faults.js';
import { type Container, type ContainerHeader, readContainer } from '../layout/container.js';
import { type ContainerRun, containersOf } from '../layout/container-reader.js';
import { SEVERAL_CONTIGS } from '../layout/slice.js';
import type { ReferenceCheck } from '../reference/reference-check.js';
import { alignmentSpansOf, placedContigsOf } from '../series/places.js';
import { seriesOf, type SliceSeries } from '../series/slice-series.js';
import { mayHaveStrayReads, refuseStrayReads } from './stray-reads.js';

/** Looks at each container on its way to or from samtools, and starts the check of the contigs that it uses. */
abstract class ContainerChecker {
  constructor(
    protected readonly check: ReferenceCheck,
    private readonly index: CramIndex | undefined,
  ) {}

  protected get file(): string {
    return this.check.contigs.file;
  }

  async checkRun(run: Pick<ContainerRun, 'bytes' | 'offset'>): Promise<void> {
    for (const { header, bytes, offset } of containersOf(run)) {
      this.check.throwIfFailed();
      // Most containers are on a contig that is already being checked, so their header is enough.
      const isKnown = header.contig !== SEVERAL_CONTIGS && (header.contig < 0 || this.check.has(header.contig));
      if (isKnown && !this.index && !this.needsContents(header)) continue;
      try {
        const container = await readContainer(bytes);
        const slices = seriesOf(container);
        this.index?.add(indexEntriesOf(offset, header, await Promise.all(slices.map(alignmentSpansOf))));
        await this.checkContents(container, slices);
      } catch (error) {
        if (!(error instanceof NeedsDecoding)) throw placed(error, this.file, offset);
        if (this.index) throw cannotIndex(this.file, error);
        this.check.add(header.contig < 0 ? undefined : [header.contig]);
      }
    }
  }

  protected abstract needsContents(header: ContainerHeader): boolean;

  protected abstract checkContents(container: Container, slices: SliceSeries[]): Promise<void>;
}

/** For a CRAM that samtools decodes. */
export class InputChecker extends ContainerChecker {
  private hasWarned = false;

  constructor(
    check: ReferenceCheck,
    index: CramIndex | undefined,
    private readonly warn: ((message: string) => void) | undefined,
  ) {
    super(check, index);
  }

  protected needsContents(): boolean {
    return false;
  }

  protected async checkContents({ compression }: Container, slices: SliceSeries[]): Promise<void> {
    const { contigs } = this.check;
    for (const series of compression.needsReference ? slices : []) {
      const { contig: sliceContig, embeddedReference, hasReferenceSum } = series.slice;
      if (embeddedReference >= 0) continue;
      // A contig number that the header lacks is damage, which samtools reports.
      const used = (await placedContigsOf(series)).filter((contig) => contig < contigs.lines.length);
      const missing = used.find((contig) => !contigs.sources[contig]);
      if (missing !== undefined) throw contigs.missing(missing, 'read');
      this.check.add(used);
      const isCheckedBySamtools = hasReferenceSum && sliceContig !== SEVERAL_CONTIGS;
      if (!isCheckedBySamtools && used.some((contig) => !fieldOf(contigs.lines[contig], 'M5'))) this.warnOfNoChecksum();
    }
  }

  private warnOfNoChecksum(): void {
    if (this.hasWarned) return;
    this.hasWarned = true;
    this.warn?.(
      `${this.file} has no checksum of the reference for some of its reads, so a wrong FASTA file would change ` +
        'their bases without any error. Check that the reference is the FASTA file that the CRAM was written with.',
    );
  }
}

/** For a CRAM that samtools has encoded. */
export class OutputChecker extends ContainerChecker {
  /** With `lacksReference`, samtools was told to use no reference only in case that all reads are unaligned. */
  constructor(
    check: ReferenceCheck,
    index: CramIndex | undefined,
    private readonly lacksReference: boolean,
  ) {
    super(check, index);
  }

  protected needsContents(header: ContainerHeader): boolean {
    return mayHaveStrayReads(header, this.check.contigs.header.references);
  }

  protected async checkContents({ header }: Container, slices: SliceSeries[]): Promise<void> {
    const { contigs } = this.check;
    const used = (await Promise.all(slices.map(placedContigsOf))).flat();
    if (this.lacksReference && used.length > 0) {
      throw new MergeBamError(
        'INVALID_OPTION',
        'CRAM output of aligned reads needs --reference, the FASTA file that they were aligned to. ' +
          'To write a larger CRAM that needs no FASTA file, use --cramReference embedded.',
      );
    }
    this.check.add(used);
    if (this.needsContents(header))
      await refuseStrayReads(this.file, slices, contigs.header.references, !contigs.foundAll);
  }
}

function cannotIndex(file: string, { message }: NeedsDecoding): MergeBamError {
  const remedy = 'Write it with --no-index, and then run samtools index on it.';
  return new MergeBamError('IO_ERROR', `Cannot index ${file}: ${message}. ${remedy}`);
}
