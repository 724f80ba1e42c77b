import type { Transaction } from '../../base/io/sinks/staged-file.js';
import { inBackground } from '../../base/support/abort.js';
import { returnBuffer } from '../../base/support/buffer-pool.js';
import { MergeBamError } from '../../base/support/errors.js';
import { CramIndex } from '../../formats/cram/cram-index.js';
import { EOF_MARKER } from '../../formats/cram/layout/container.js';
import { containersAt } from '../../formats/cram/layout/container-reader.js';
import { encodeHeaderContainer } from '../../formats/cram/layout/file-header.js';
import { hiddenGroupWarning } from '../../formats/cram/series/read-groups.js';
import { ContigCounts } from '../../pipeline/batch/contig-counts.js';
import { Tally } from '../../pipeline/batch/record-tally.js';
import type { InputRun } from '../../pipeline/cram/container-jobs.js';
import type { OrderSeen } from '../../pipeline/cram/slice-order.js';
import { OutputFiles } from '../../pipeline/write/output-files.js';
import { INDEX_DROPPED } from '../records/write-records.js';
import { targetOf } from '../results/outcome.js';
import type { Written } from '../steps/plan.js';
import { recordCountLogger } from '../steps/run-context.js';
import { HeaderScan } from './header-scan.js';
import type { Join } from './join.js';
import { sampleInputs } from './sample-inputs.js';
import { type CopiedRun, verifyJoin } from './verify-join.js';

/**
 * The header is written first, but only the reads can tell its lanes and whether they are sorted. So the header is
 * guessed from a sample, and the output is written again if the other reads contradict it. A pipe cannot be written
 * again, so for a pipe all reads are scanned first.
 */
export async function firstHeaderScan(join: Join): Promise<HeaderScan> {
  const { dryRun } = join.options;
  const scan = new HeaderScan(join);
  if (!dryRun && join.output.isPipe) {
    await scan.read(join.runs());
    return scan;
  }
  // Inputs that interleave, such as the lanes of a sample, nearly always show it in their first containers.
  if (join.inputs.length > 1) await new HeaderScan(join).read(firstOf(join.runs()));
  if (!dryRun && join.header.dependsOnReads) await scan.read(firstRunOfEachInput(join));
  return scan;
}

async function* firstOf(runs: AsyncIterable<InputRun>): AsyncGenerator<InputRun> {
  for await (const run of runs) {
    yield run;
    return;
  }
}

/** In coordinate order the lanes are well mixed, so the first reads of a file usually show them all. */
async function* firstRunOfEachInput({ inputs }: Join): AsyncGenerator<InputRun> {
  for (const [input, { source, start }] of inputs.entries()) {
    const run = await containersAt(source, start).next();
    if (run) yield { ...run, input };
  }
}

export async function writeJoin(join: Join, scan: HeaderScan, transaction: Transaction): Promise<Written> {
  const guessed = await attempt(join, scan, transaction);
  if (guessed) return guessed;
  await transaction.close();
  join.context.log.info(
    'Later reads changed the header that was guessed from the first reads. Writing the output again',
  );
  const written = await attempt(join, scan, transaction);
  if (written) return written;
  throw new MergeBamError('IO_ERROR', 'An input changed while it was being read. Run again once it is complete.');
}

/** If the reads turn out to need another header, this only completes the scan, and returns undefined. */
async function attempt(join: Join, scan: HeaderScan, transaction: Transaction): Promise<Written | undefined> {
  const { inputs, output, context } = join;
  const { pool, log, signal } = context;
  const header = scan.header();
  const settings = { ...output, indexEnding: output.index && 'crai', signal };
  const files = await OutputFiles.open(output.path, settings, pool, transaction);
  const { sink } = files;
  await sink.write(Buffer.concat([inputs[0].definition, encodeHeaderContainer(header, output.path)]));

  const tallies = inputs.map(() => new Tally());
  const [contigs, index] = [new ContigCounts(), new CramIndex()];
  const orders: OrderSeen[] = [];
  const runs: CopiedRun[] = [];
  const logCount = recordCountLogger(log);
  let total = 0;
  let isHeaderRight = true;
  // The next containers are read and checked while the previous ones are being written.
  let writing = Promise.resolve();
  try {
    for await (const finished of join.copy(join.runs(), header, () => isHeaderRight)) {
      const { input, offset, count, records, result } = finished;
      scan.add(finished, orders);
      isHeaderRight &&= result.bytes !== undefined && scan.stillGives(header);
      if (!isHeaderRight || !result.bytes) continue;
      tallies[input].addBatch(records, { ...result.counts, respelled: 0 });
      contigs.addAll(result.contigs);
      runs.push({ input, offset, count, records });
      await writing;
      index.add(result.index, sink.size);
      writing = inBackground(sink.write(result.bytes).then(() => returnBuffer(result.bytes)));
      logCount((total += records));
    }
  } finally {
    await writing;
  }
  if (!isHeaderRight) return undefined;
  await sink.write(EOF_MARKER);
  await sink.finish();
  if (!scan.inOrder && files.dropIndex()) log.warn(INDEX_DROPPED);
  await files.writeSidecars(() => index.finish());
  const warning = hiddenGroupWarning(header, output.path);
  if (warning) log.warn(warning);
  await sampleInputs(join, runs, orders, tallies);

  const { records, flags } = Tally.sum(tallies);
  return {
    header,
    inputs: join.header.inputs,
    tallies,
    files: [
      {
        ...targetOf(output.path, header),
        records,
        flags,
        contigs,
        bytes: sink.size,
        copiedBlocks: 0,
        index: files.indexPath,
        md5: files.md5,
      },
    ],
    obsoletePaths: () => files.obsoletePaths(),
    verify: () =>
      verifyJoin(join, { staged: files.staged, header, total: Tally.sum(tallies), runs, inOrder: scan.inOrder }),
  };
}
