import { type ByteSource, piecesOf } from '../../../base/io/sources/byte-source.js';
import { returnBuffer } from '../../../base/support/buffer-pool.js';
import { MergeBamError } from '../../../base/support/errors.js';
import type { Header } from '../../header/header-lines.js';
import { type CramIndex, indexEntriesOf } from '../cram-index.js';
import { NeedsDecoding, placed } from '../faults.js';
import { END_MARKER, readContainer } from '../layout/container.js';
import { ContainerReader, containersOf, type UnreadContainer } from '../layout/container-reader.js';
import { readFileStart } from '../layout/file-header.js';
import { SEVERAL_CONTIGS } from '../layout/slice.js';
import { requireFittingFasta } from '../reference/fasta-index.js';
import { ReferenceCheck } from '../reference/reference-check.js';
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

/**
 * The bytes of a CRAM of version 3, each piece valid until the next is asked for. The end marker comes only when the
 * reference has been found right.
 */
export async function* watched(source: ByteSource, watch: Watch): AsyncGenerator<Uint8Array> {
  const { header, bytes } = await readFileStart(source);
  if (watch.reference !== undefined) await requireFittingFasta(source.name, watch.header ?? header, watch.reference);
  yield bytes;
  const check = new ReferenceCheck(source.name, watch.header ?? header, watch.reference);
  try {
    const reader = new ContainerReader(source);
    for (let run; (run = await reader.next());) {
      for (const each of containersOf(run)) {
        await inspect(source.name, each, watch, check).catch((error: unknown) => {
          if (!(error instanceof NeedsDecoding)) throw placed(error, source.name, each.offset);
          if (watch.index) throw cannotIndex(source.name, error);
          check.add();
        });
      }
      yield run.bytes;
      returnBuffer(run.bytes);
    }
    await check.finish(watch.signal);
    if (reader.isAtMarker) yield END_MARKER;
    else if (watch.header) throw endedEarly(source.name);
  } finally {
    check.stop();
  }
}

/** The bytes of a CRAM of version 2. Its slices are not looked into, so every contig is checked first. */
export async function* watchedVersion2(source: ByteSource, { reference, signal }: Watch): AsyncGenerator<Uint8Array> {
  const { header, bytes } = await readFileStart(source, { hasCrcs: false });
  if (reference !== undefined) await requireFittingFasta(source.name, header, reference);
  const check = new ReferenceCheck(source.name, header, reference);
  check.add();
  await check.finish(signal).finally(() => check.stop());
  yield bytes;
  yield* piecesOf(source);
}

/** Most containers need no more than their header. */
async function inspect(file: string, unread: UnreadContainer, watch: Watch, check: ReferenceCheck): Promise<void> {
  const { header, bytes, offset } = unread;
  const written = watch.header?.references;
  const hasSeveral = header.contig === SEVERAL_CONTIGS;
  // samtools itself checks the reference of a slice with one contig that it reads.
  const mayGoUnchecked = written !== undefined || hasSeveral;
  const hasWork = hasSeveral
    ? check.hasWork || (watch.onUnprovable !== undefined && check.unsummed.size > 0)
    : check.awaits(header.contig);
  const mayStray = written !== undefined && mayHaveStrayReads(header, written);
  if (!watch.index && !watch.lacksReference && !mayStray && !(hasWork && mayGoUnchecked)) return check.add([]);
  const container = await readContainer(bytes);
  const slices = seriesOf(container);
  if (mayStray) await refuseStrayReads(file, slices, written);
  const extents = await Promise.all(slices.map(extentsOf));
  watch.index?.add(indexEntriesOf(offset, header, extents));
  const contigs = extents.flat().map(({ contig }) => contig);
  if (watch.lacksReference && contigs.some((contig) => contig >= 0)) {
    const message = 'CRAM output of aligned reads needs --reference, the FASTA file that they were aligned to.';
    throw new MergeBamError('INVALID_OPTION', message);
  }
  if (!container.compression.needsReference) return;
  check.add(contigs);
  if (!mayGoUnchecked || !contigs.some((contig) => check.unsummed.has(contig))) return;
  check.unsummed.clear();
  watch.onUnprovable?.();
}

function endedEarly(file: string): MergeBamError {
  const message = `Cannot write ${file}: samtools stopped before the CRAM's end marker. Check how it is installed.`;
  return new MergeBamError('SAMTOOLS_FAILED', message);
}

function cannotIndex(file: string, { message }: NeedsDecoding): MergeBamError {
  return new MergeBamError('IO_ERROR', `Cannot index ${file}: ${message}. Use --no-index, and then samtools index.`);
}
