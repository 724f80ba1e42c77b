// A run that gives its merged records to a program, instead of writing them.
import type { Header } from '../../formats/header/header-lines.js';
import { ContigCounts } from '../../pipeline/batch/contig-counts.js';
import { FlagCounts } from '../../pipeline/batch/flag-counts.js';
import { MergedBatches } from '../../pipeline/merge/merged-batches.js';
import { targetOf } from '../results/outcome.js';
import type { MergeSpec, Written } from '../steps/plan.js';
import type { BatchConsumer, RunContext } from '../steps/run-context.js';
import { checkNothingLost, type Planned } from './write-records.js';
import { keptRecordsOf } from '../results/outcome.js';

export async function handOverRecords(
  consumer: BatchConsumer,
  { open, prepared, header }: Planned,
  { output }: MergeSpec,
  { pool }: RunContext,
): Promise<Written> {
  let records = 0;
  const batches = new MergedBatches(pool, (batch) => {
    records += batch.count;
    return consumer.take(batch);
  });
  consumer.start(header);
  try {
    await prepared.readInputs?.();
    await prepared.writeTo(batches, () => undefined);
  } finally {
    // Also after a failure, the memory of the run must outlast the batches that the consumer has been given.
    await batches.finish();
  }
  const tallies = prepared.inputReaders.map(({ tally }) => tally);
  const files = [unwrittenFile(output.path, header, records)];
  const marking = prepared.duplicatesOutcome?.();
  checkNothingLost(keptRecordsOf({ tallies, marking }), files);
  const { inputs } = open.header;
  return { header, inputs, tallies, marking, files, obsoletePaths: () => [], verify: () => Promise.resolve() };
}

function unwrittenFile(path: string, header: Header, records: number): Written['files'][number] {
  const counts = { flags: new FlagCounts(), contigs: new ContigCounts() };
  return { ...targetOf(path, header), records, bytes: 0, copiedBlocks: 0, index: undefined, md5: undefined, ...counts };
}
