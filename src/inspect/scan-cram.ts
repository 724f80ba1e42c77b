import { isRegularFile } from '../base/io/paths.js';
import { peek } from '../base/io/sources/byte-source.js';
import { FileSource } from '../base/io/sources/file-source.js';
import { statInput } from '../base/io/sources/open-source.js';
import { MergeBamError } from '../base/support/errors.js';
import { NeedsDecoding } from '../formats/cram/faults.js';
import { requireEofMarker } from '../formats/cram/layout/container-reader.js';
import { readFileStart } from '../formats/cram/layout/file-header.js';
import { MissingReference } from '../formats/cram/reference/contig-sources.js';
import { groupIdsOf, requireDistinctGroupIds } from '../formats/cram/series/read-groups.js';
import { cramVersionOf, SIGNATURE_BYTES } from '../formats/cram/signature.js';
import { declaredOrderOf, type Header } from '../formats/header/header-lines.js';
import { Tally } from '../pipeline/batch/record-tally.js';
import type { ContainerSettings, Counted, InputRun, Obstacle } from '../pipeline/cram/container-jobs.js';
import { concatenateContainers } from '../pipeline/cram/container-merge.js';
import { combineOrders, type OrderSeen } from '../pipeline/cram/slice-order.js';
import { passOver } from '../run/cram/container-pass.js';
import type { InspectOptions } from '../run/options/option-types.js';
import type { RunContext } from '../run/steps/run-context.js';

/** What a reading of a whole file has found. */
export interface CountedFile {
  readonly header: Header;
  readonly tally: Tally;
  readonly inOrder: boolean;
}

/** Without an M5 in the header, only samtools notices a wrong reference, and says this. */
const SLICE_MD5_MISMATCH = 'checksum reference mismatch';

/** Whether decoding failed only because samtools or the right reference is not there. */
export function lacksBases(error: unknown): error is MergeBamError {
  if (!(error instanceof MergeBamError)) return false;
  if (error instanceof MissingReference || error.message.includes(SLICE_MD5_MISMATCH)) return true;
  // The first two come from a FASTA file that contradicts the header, and from one whose .fai is out of date.
  return ['HEADER_CONFLICT', 'INVALID_INDEX', 'SAMTOOLS_MISSING'].includes(error.code);
}

/**
 * Counts the reads of a CRAM from its read names and RG series alone, so the tally has no checksum. Returns undefined
 * if the file needs a full decoder. `watch` sees the counts as they grow, and may throw.
 */
export async function countWithoutDecoding(
  path: string,
  { namePattern, ignoreEOF }: Pick<InspectOptions, 'namePattern' | 'ignoreEOF'>,
  context: RunContext,
  watch: (tally: Tally, header: Header, path: string) => void,
): Promise<CountedFile | undefined> {
  if (!isRegularFile(path)) return undefined;
  const source = new FileSource(path, statInput(path));
  try {
    if (!cramVersionOf(await peek(source, SIGNATURE_BYTES))?.startsWith('3.')) return undefined;
    const { header } = await readFileStart(source);
    if (!ignoreEOF) await requireEofMarker(source);
    requireDistinctGroupIds(header, path);
    const orderCheck = { contigCount: header.references.count, needsEveryPosition: false };
    const settings: ContainerSettings = {
      file: path,
      rule: { kind: 'scanned', namePattern },
      oldIds: groupIdsOf(header),
      orderCheck: declaredOrderOf(header) === 'coordinate' ? orderCheck : undefined,
    };
    const runs = concatenateContainers([{ source, start: source.position, contigMap: undefined }]);
    const begin = (run: InputRun): Promise<Counted | Obstacle> =>
      context.pool.run('countContainers', { ...run, settings }, run.bytes.length);
    const tally = new Tally();
    let order: OrderSeen = {};
    for await (const { records, result } of passOver(
      { stage: 'survey', totalBytes: source.size, runs, begin },
      context,
    )) {
      tally.addBatch(records, { ...result.counts, survey: result.survey, kinds: [], respelled: 0 });
      order = combineOrders(order, result.order);
      watch(tally, header, path);
    }
    return { header, tally, inOrder: order.disorder === undefined };
  } catch (error) {
    if (error instanceof NeedsDecoding) return undefined;
    throw error;
  } finally {
    await source.close();
  }
}
