import type { BamFile } from '@gmod/bam';
import { messageOf, systemCode, fileError } from '../../base/support/errors.js';
import { plural } from '../../base/support/wording.js';
import { virtualOffset } from '../../formats/bgzf/virtual-offset.js';
import type { References } from '../../formats/header/references.js';
import { BamIndex } from '../../formats/indexes/bam-index.js';
import type { ExpectedIndex, SampledRecord } from './expected-index.js';
import type { Problem } from './verify-failure.js';

type IndependentReader = NonNullable<BamFile['index']>;

/** Call it early, so that it loads while other threads have work. */
export function loadIndependentReader(): Promise<typeof import('@gmod/bam')> {
  return import('@gmod/bam');
}

/** Checks a BAI or CSI with @gmod/bam, which shares no code with our index builder. */
export async function checkIndex(path: string, expectedIndex: ExpectedIndex, references: References): Promise<Problem> {
  const { BamFile } = await loadIndependentReader();
  // @gmod/bam gives no counts of unmapped reads, so our own reader does.
  const own = await BamIndex.read(path);
  // @gmod/bam wants the name of a BAM file too, which it does not open.
  const reader = new BamFile({ bamPath: path, [own.isCsi ? 'csiPath' : 'baiPath']: path }).index as IndependentReader;
  try {
    const { refCount } = await reader.parse();
    if (refCount !== references.count)
      return `its index has ${refCount} contigs, but its header has ${references.count}`;
  } catch (error) {
    if (systemCode(error)) throw fileError('read', path, error);
    return `@gmod/bam cannot read its index (${messageOf(error)})`;
  }
  let next = 0;
  for (let reference = 0; reference < references.count; reference++) {
    const [mapped, unmapped] = expectedIndex.counts.subarray(2 * reference, 2 * reference + 2);
    const place = (): string => `on ${references.label(reference)}`;
    if ((await reader.lineCount(reference)) !== mapped) return miscount(mapped, 'mapped read', place());
    if (own.countsOf(reference)?.unmapped !== unmapped) return miscount(unmapped, 'unmapped read', place());
    for (; expectedIndex.samples.at(next)?.reference === reference; next++) {
      const sample = expectedIndex.samples[next];
      if (await isFoundByQuery(reader, sample)) continue;
      return `the read ${place()} from ${sample.start + 1} to ${sample.end} cannot be found through its index`;
    }
  }
  return own.unplacedCount === expectedIndex.unplaced
    ? undefined
    : miscount(expectedIndex.unplaced, 'read', 'without a contig');
}

function miscount(reads: number, noun: string, place: string): string {
  return `it holds ${plural(reads, noun)} ${place}, but its index has a different count`;
}

/** A query for the record's first base must find it, and so must one for its last. */
async function isFoundByQuery(
  reader: IndependentReader,
  { reference, start, end, offset }: SampledRecord,
): Promise<boolean> {
  for (const base of [start, end - 1]) {
    const chunks = await reader.blocksForRange(reference, base, base + 1);
    const isFound = chunks.some(
      ({ minv, maxv }) =>
        virtualOffset(minv.blockPosition, minv.dataPosition) <= offset &&
        offset < virtualOffset(maxv.blockPosition, maxv.dataPosition),
    );
    if (!isFound) return false;
  }
  return true;
}
