import { type ByteSource, piecesOf } from '../../../base/io/sources/byte-source.js';
import { returnBuffer } from '../../../base/support/buffer-pool.js';
import { MergeBamError } from '../../../base/support/errors.js';
import { EOF_MARKER } from '../layout/container.js';
import { ContainerReader, containersOf } from '../layout/container-reader.js';
import { readFileStart } from '../layout/file-header.js';
import { requireFittingFasta } from '../reference/fasta-index.js';
import { ReferenceCheck } from '../reference/reference-check.js';
import { ContainerInspector, type Watch } from './container-inspector.js';

/**
 * The bytes of a CRAM of version 3, each piece valid until the next is asked for. The end marker comes only when the
 * reference has been found right.
 */
export async function* watched(source: ByteSource, watch: Watch): AsyncGenerator<Uint8Array> {
  const { header, bytes } = await readFileStart(source);
  if (watch.reference !== undefined) await requireFittingFasta(source.name, watch.header ?? header, watch.reference);
  yield bytes;
  const check = new ReferenceCheck(source.name, watch.header ?? header, watch.reference);
  const inspector = new ContainerInspector(source.name, watch, check);
  try {
    const reader = new ContainerReader(source);
    for (let run; (run = await reader.next());) {
      for (const each of containersOf(run)) await inspector.inspect(each);
      yield run.bytes;
      returnBuffer(run.bytes);
    }
    await check.finish(watch.signal);
    if (reader.isAtMarker) yield EOF_MARKER;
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

function endedEarly(file: string): MergeBamError {
  const message = `Cannot write ${file}: samtools stopped before the CRAM's end marker. Check how it is installed.`;
  return new MergeBamError('SAMTOOLS_FAILED', message);
}
