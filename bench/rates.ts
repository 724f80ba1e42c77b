import { readFileSync } from 'node:fs';
import { Transaction } from '../dist/base/io/sinks/staged-file.js';
import { Output } from '../dist/pipeline/write/output.js';
import { ThreadPool } from '../dist/pipeline/threads/thread-pool.js';
import { BatchReader } from '../dist/pipeline/read/batch-reader.js';
import { BatchWriter } from '../dist/pipeline/write/batch-writer.js';
import { Input } from '../dist/pipeline/read/input.js';
import type { RecordBatch } from '../dist/pipeline/batch/record-batch.js';
import { createFilePool, FILE_TASKS, withPool } from '../dist/pipeline/file-pool.js';
import { SamFileReader } from '../dist/index.js';
import { openSource } from '../dist/base/io/sources/open-source.js';
import { MergeLoop } from '../dist/pipeline/merge/merge-loop.js';
import type { Workload } from './workloads.js';

/* Figures of single parts. */

/** What only one thread can do: the merge, and packing its records into blocks. Decoding and encoding are left out. */
export async function serialRate({ files, reads }: Workload): Promise<number> {
  const decoded = await Promise.all(files.map(decodeWhole));
  const sources = decoded.map(({ batches }) => ({ next: () => Promise.resolve(batches.shift()) }));
  const tasks: typeof FILE_TASKS = {
    ...FILE_TASKS,
    encode: ({ pieces, spare }) => ({ bytes: spare.subarray(0, 0), pieces }),
  };
  const done = (): Promise<void> => Promise.resolve();
  const nowhere = { name: 'nowhere', write: done, finish: done, abandon: done };
  const pool = new ThreadPool(tasks, new URL(import.meta.url), 1);
  const writer = new BatchWriter(nowhere, decoded[0].header, { format: 'bam', level: undefined }, pool);
  const loop = new MergeLoop(sources, writer, 'coordinate', 1);
  return rateOf(reads, async () => {
    await loop.run(() => undefined);
    await writer.finish();
    return loop.records;
  });
}

/**
 * The main thread's percentage of all CPU time, in a merge that tagEdits and makes an index and an MD5. A worker takes
 * every job, as on a machine with cores to spare, so what is left is the work that no other thread can do.
 */
export function mainThreadShare({ files, reads }: Workload, path: string): Promise<number> {
  const ownMicroseconds = (): number => parseInt(readFileSync('/proc/thread-self/schedstat', 'latin1')) / 1000;
  return withPool(2, async (threads) => {
    const worker = await threads.oneThread();
    const pool = { size: threads.size, run: worker.run, oneThread: () => Promise.resolve(worker) };
    const opened = await Promise.all(files.map(async (file) => Input.open(await openSource(file), {})));
    const readers = opened.map(({ input }, lane) => {
      const stamp = { groups: { kind: 'one', line: `@RG\tID:lane${lane}` } } as const;
      return new BatchReader(input, { order: 'coordinate', stamp }, pool);
    });
    const transaction = new Transaction();
    const output = await Output.open(
      path,
      opened[0].header,
      { format: 'bam', index: 'bai', md5: true },
      pool,
      transaction,
    );
    const loop = new MergeLoop(readers, output.writer, 'coordinate', pool.size);
    const [ownBefore, allBefore] = [ownMicroseconds(), process.cpuUsage()];
    await loop.run(() => undefined);
    await output.finish();
    const [own, { user, system }] = [ownMicroseconds() - ownBefore, process.cpuUsage(allBefore)];
    await Promise.all([transaction, ...opened.map(({ input }) => input)].map((each) => each.close()));
    if (loop.records !== reads) throw new Error(`Expected ${reads} records, and got ${loop.records}`);
    return (100 * own) / (user + system);
  });
}

/** `for await` over a file, reading each record's flag and position. */
export function libraryRate({ files: [file], reads }: Workload, threads: number): Promise<number> {
  return rateOf(reads, async () => {
    const reader = await SamFileReader.open(file, { threads });
    let placedPairs = 0;
    for await (const { flag, position } of reader) if (flag & 1 && position !== undefined) placedPairs++;
    await reader.close();
    return placedPairs;
  });
}

async function rateOf(expected: number, work: () => Promise<number>): Promise<number> {
  const started = performance.now();
  const records = await work();
  if (records !== expected) throw new Error(`Expected ${expected} records, and got ${records}`);
  return records / ((performance.now() - started) / 1000);
}

async function decodeWhole(file: string): Promise<Awaited<ReturnType<typeof Input.open>> & { batches: RecordBatch[] }> {
  const opened = await Input.open(await openSource(file), {});
  const reader = new BatchReader(opened.input, { order: 'coordinate' }, createFilePool(1));
  const batches: RecordBatch[] = [];
  for (let batch; (batch = await reader.next(0));) batches.push(batch);
  await opened.input.close();
  return { ...opened, batches };
}
