import { ThreadPool } from '../dist/pipeline/threads/thread-pool.js';
import { BatchReader } from '../dist/pipeline/read/batch-reader.js';
import { BatchWriter } from '../dist/pipeline/write/batch-writer.js';
import { Input } from '../dist/pipeline/read/input.js';
import type { RecordBatch } from '../dist/pipeline/batch/record-batch.js';
import { createFilePool, FILE_TASKS } from '../dist/pipeline/file-pool.js';
import { SamFileReader } from '../dist/index.js';
import { openSource } from '../dist/base/io/sources/open-source.js';
import { MergeLoop } from '../dist/pipeline/merge/merge-loop.js';
import type { Workload } from './workloads.js';

/* Records a second of single parts. */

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
