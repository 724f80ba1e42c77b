import { isWrittenThrough } from '../../base/io/paths.js';
import type { Transaction } from '../../base/io/sinks/staged-file.js';
import { returnBuffer } from '../../base/support/buffer-pool.js';
import { MergeBamError } from '../../base/support/errors.js';
import { CramIndex } from '../../formats/cram/cram-index.js';
import { EOF_MARKER } from '../../formats/cram/layout/container.js';
import { encodeHeaderContainer } from '../../formats/cram/layout/file-header.js';
import { warningAboutGroups } from '../../formats/cram/series/read-groups.js';
import { ContigCounts } from '../../pipeline/batch/contig-counts.js';
import { Tally } from '../../pipeline/batch/record-tally.js';
import { OutputFiles } from '../../pipeline/write/output-files.js';
import { INDEX_DROPPED, indexOf } from '../records/write-records.js';
import type { Written } from '../steps/plan.js';
import { recordCountLogger } from '../steps/record-count-lines.js';
import type { Repair } from './repair.js';
import { HeaderScan } from './header-scan.js';
import { verifyRepair } from './verify-repair.js';

/** In coordinate order lanes are well mixed, so the first reads usually show them all. */
const SAMPLED_BYTES = 2 ** 19;

/**
 * The header comes first, but only the reads can tell its lanes, and whether they are in order. So it is guessed from
 * a sample, and where the rest proves that wrong the output is begun again. A pipe cannot be, so it waits for all.
 */
export async function firstHeaderScan(repair: Repair): Promise<HeaderScan> {
  const scan = new HeaderScan(repair);
  if (repair.options.dryRun) return scan;
  if (isWrittenThrough(repair.options.output)) await scan.read();
  else if (repair.header.dependsOnReads) await scan.read(SAMPLED_BYTES);
  return scan;
}

export async function writeRepair(repair: Repair, scan: HeaderScan, transaction: Transaction): Promise<Written> {
  const guessed = await attempt(repair, scan, transaction);
  if (guessed) return guessed;
  await transaction.close();
  repair.context.log.info('The first reads had not shown all that the header must say. Reading on, and writing again');
  await scan.read();
  const written = await attempt(repair, scan, transaction);
  if (written) return written;
  throw new MergeBamError('IO_ERROR', 'An input changed between its two readings. Run again once it is complete.');
}

/** Undefined as soon as the reads call for another header than the scan does so far. */
async function attempt(repair: Repair, scan: HeaderScan, transaction: Transaction): Promise<Written | undefined> {
  const { options, context } = repair;
  const { pool, log, signal } = context;
  const header = scan.header();
  const regrouping = repair.regroupingFor(header);
  const { index: wantsIndex, ...indexSettings } = indexOf(options);
  const settings = { indexEnding: wantsIndex && 'crai', ...indexSettings, md5: options.md5, signal };
  const files = await OutputFiles.open(options.output, settings, pool, transaction);
  const { sink } = files;
  await sink.write(Buffer.concat([repair.start.definition, encodeHeaderContainer(header, options.output)]));

  const [tally, contigs, index] = [new Tally(), new ContigCounts(), new CramIndex()];
  const logCount = recordCountLogger(log);
  const pass = repair.pass('merge', repair.containers(), (run) =>
    pool.run('regroupContainers', { ...run, regrouping, writes: true }, run.bytes.length),
  );
  for await (const finished of pass) {
    const { bytes, records, counts } = finished.result;
    if ((scan.add(finished) && !scan.callsFor(header)) || !bytes) return undefined;
    tally.addBatch(records, { ...counts, respelled: 0 });
    contigs.addAll(finished.result.contigs);
    index.add(finished.result.index, sink.size);
    await sink.write(bytes);
    returnBuffer(bytes);
    logCount(tally.records);
  }
  await sink.write(EOF_MARKER);
  await sink.finish();
  if (!scan.inOrder && files.dropIndex()) log.warn(INDEX_DROPPED);
  await files.writeSidecars(() => index.finish());
  const warning = warningAboutGroups(header, options.output);
  if (warning) log.warn(warning);

  return {
    header,
    inputs: repair.header.inputs,
    tallies: [tally],
    contigs,
    file: { bytes: sink.size, copiedBlocks: 0, index: files.indexPath, md5: files.md5 },
    obsoletePaths: () => files.obsoletePaths(),
    verify: () => verifyRepair(repair, { staged: files.staged, header, tally }),
  };
}
