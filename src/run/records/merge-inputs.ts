import type { ByteString } from '../../base/support/bytes.js';
import { addLibraries } from '../../formats/order/ordering.js';
import type { RangeSink } from '../../pipeline/merge/key-range.js';
import { MergeOrder } from '../../pipeline/merge/merge-order.js';
import type { BatchReader } from '../../pipeline/read/batch-reader.js';
import { NO_READ_FACTS } from '../inputs/output-header.js';
import { mergeInto, type Reading } from '../steps/read-through.js';
import type { RunContext } from '../steps/run-context.js';
import type { OpenInputs } from './open-inputs.js';
import { limitGroups, type PreparedReaders } from './prepared-readers.js';

/** Inputs that are already sorted go straight to the output. */
export function prepareMerge(open: OpenInputs, context: RunContext): PreparedReaders {
  const readers = open.readers();
  return {
    inputReaders: readers,
    readFacts: NO_READ_FACTS,
    writeTo: (sink, watch) => mergeInputs(open, sink, { stage: 'merge', readers, watch }, context),
  };
}

/** Merges the inputs' readers in the order that they have been checked for. */
export function mergeInputs(open: OpenInputs, sink: RangeSink, reading: Reading, context: RunContext): Promise<void> {
  const { libraries, header, readSettings, naturalOrderHints } = open;
  const order = new MergeOrder({ order: readSettings[0].order, libraries }, naturalOrderHints);
  const watch = (records: number): void => {
    if (header.dependsOnReads) followNewGroups(reading.readers, libraries);
    reading.watch?.(records);
  };
  return mergeInto(sink, order, { ...reading, watch }, context);
}

/** A read group that is found in the reads must have its library before those reads are compared. */
function followNewGroups(readers: readonly BatchReader[], libraries: Map<ByteString, ByteString> | undefined): void {
  limitGroups(readers);
  if (libraries) for (const { tally } of readers) addLibraries(libraries, tally.foundLines);
}
