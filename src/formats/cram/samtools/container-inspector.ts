import { MergeBamError } from '../../../base/support/errors.js';
import type { Header } from '../../header/header-lines.js';
import { type CramIndex, indexEntriesOf } from '../cram-index.js';
import { NeedsDecoding, placed } from '../faults.js';
import { type ContainerHeader, readContainer } from '../layout/container.js';
import type { UnreadContainer } from '../layout/container-reader.js';
import { SEVERAL_CONTIGS, type Slice } from '../layout/slice.js';
import type { ReferenceCheck } from '../reference/reference-check.js';
import { extentsOf } from '../series/places.js';
import { seriesOf } from '../series/slice-series.js';
import { mayHaveStrayReads, refuseStrayReads } from './stray-reads.js';

/** What to look for in a CRAM on its way to samtools, or from it. */
export interface Watch {
  readonly reference?: string;
  readonly signal?: AbortSignal;
  /** For a file that is being written: the header that samtools was given. */
  readonly header?: Header;
  readonly index?: CramIndex;
  /** For a file that is being read: called once, if some of its bases rest on a reference that nothing can check. */
  readonly onUnprovable?: () => void;
  /** It is written with no reference, which only unaligned reads may be. */
  readonly lacksReference?: boolean;
}

/** Does what a Watch asks for, on one container after another. Most need no more than their header. */
export class ContainerInspector {
  private lastContig: number | undefined;

  constructor(
    private readonly file: string,
    private readonly watch: Watch,
    private readonly check: ReferenceCheck,
  ) {}

  async inspect(unread: UnreadContainer): Promise<void> {
    try {
      if (this.needsContents(unread.header)) await this.lookInto(unread);
      else this.check.add([]);
    } catch (error) {
      if (!(error instanceof NeedsDecoding)) throw placed(error, this.file, unread.offset);
      if (this.watch.index) throw cannotIndex(this.file, error);
      this.check.add();
    }
    this.lastContig = unread.header.contig;
  }

  private get isWriting(): boolean {
    return this.watch.header !== undefined;
  }

  private needsContents(header: ContainerHeader): boolean {
    const { watch, check } = this;
    if (watch.index || watch.lacksReference || this.mayStray(header)) return true;
    const mayWarn = watch.onUnprovable !== undefined && check.unsummed.size > 0;
    if (header.contig === SEVERAL_CONTIGS) return check.hasWork || mayWarn;
    if (this.isWriting) return check.awaits(header.contig);
    // A writer sums the reference of all its slices or of none, so a contig's first container tells.
    return header.contig !== this.lastContig && (check.awaits(header.contig) || mayWarn);
  }

  private mayStray(header: ContainerHeader): boolean {
    return this.watch.header !== undefined && mayHaveStrayReads(header, this.watch.header.references);
  }

  private async lookInto({ header, bytes, offset }: UnreadContainer): Promise<void> {
    const { watch, check } = this;
    const container = await readContainer(bytes);
    const slices = seriesOf(container);
    if (watch.header && this.mayStray(header)) await refuseStrayReads(this.file, slices, watch.header.references);
    const extents = await Promise.all(slices.map(extentsOf));
    watch.index?.add(indexEntriesOf(offset, header, extents));
    const contigs = extents.flat().map(({ contig }) => contig);
    if (watch.lacksReference && contigs.some((contig) => contig >= 0)) {
      const message = 'CRAM output of aligned reads needs --reference, the FASTA file that they were aligned to.';
      throw new MergeBamError('INVALID_OPTION', message);
    }
    if (!container.compression.needsReference || (!this.isWriting && container.slices.every(guardsItself))) return;
    check.add(contigs);
    if (!contigs.some((contig) => check.unsummed.has(contig))) return;
    check.unsummed.clear();
    watch.onUnprovable?.();
  }
}

/** Whether samtools would notice a wrong reference when it reads the slice, or needs none. */
function guardsItself({ contig, hasReferenceSum, embeddedReference }: Slice): boolean {
  return contig !== SEVERAL_CONTIGS && (contig < 0 || hasReferenceSum || embeddedReference >= 0);
}

function cannotIndex(file: string, { message }: NeedsDecoding): MergeBamError {
  return new MergeBamError('IO_ERROR', `Cannot index ${file}: ${message}. Use --no-index, and then samtools index.`);
}
