import { type ByteSource, peek } from '../../../base/io/sources/byte-source.js';
import { ReferenceId } from '../../bam/record-layout.js';
import { CramFault, NeedsDecoding } from '../faults.js';
import { type Container, readContainer, readContainerHeader } from '../layout/container.js';
import { Cursor } from '../layout/cursor.js';

/**
 * What a CRAM stores the bases of aligned reads against: a FASTA file that readers must have, a piece of the
 * reference that is embedded in each slice, or nothing, so that every base is stored.
 */
export type ReferenceStorage = 'external' | 'embedded' | 'none';

/** How far the search for aligned reads goes. A sorted file has them first, if it has any. */
const SEARCHED_BYTES = 2 ** 20;

/** Undefined for a container that holds only unplaced reads. */
export function referenceStorageOf({ compression, slices }: Container): ReferenceStorage | undefined {
  const aligned = slices.filter(({ contig }) => contig !== ReferenceId.None);
  if (aligned.length === 0) return undefined;
  if (aligned.every(({ embeddedReference }) => embeddedReference >= 0)) return 'embedded';
  return compression.needsReference ? 'external' : 'none';
}

/**
 * The storage of the first container with aligned reads, if there is one near the start. `source` is a CRAM of
 * version 3 at its first container, and is not moved.
 */
export async function peekReferenceStorage(source: ByteSource): Promise<ReferenceStorage | undefined> {
  const bytes = await peek(source, SEARCHED_BYTES);
  try {
    for (const cursor = new Cursor(bytes, 'its header'); cursor.left > 0;) {
      const start = cursor.at;
      const { contig, bodySize } = readContainerHeader(cursor);
      cursor.at += bodySize;
      if (contig === ReferenceId.None) continue;
      const whole = cursor.left < 0 ? await peek(source, cursor.at) : bytes;
      const storage = referenceStorageOf(await readContainer(whole.subarray(start)));
      if (storage) return storage;
    }
  } catch (error) {
    // Damage is reported, with its place, when the container is decoded.
    if (!(error instanceof CramFault || error instanceof NeedsDecoding)) throw error;
  }
  return undefined;
}
