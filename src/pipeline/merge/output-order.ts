import type { RecordTable } from '../batch/record-batch.js';
import { type SplitKey, splitKeysOf, type SplitRule } from '../read/split-keys.js';

/** For each output that has records in a range, the number of the record at which they end. The first comes first. */
export type OutputEnds = ReadonlyMap<SplitKey, number>;

/**
 * Groups the records of `order` by their outputs, and keeps their order within each. It gives no new order if all
 * records belong to one output.
 */
export function orderByOutput(
  table: RecordTable,
  order: Int32Array,
  rule: SplitRule,
): { order?: Int32Array; ends: OutputEnds } {
  const { keys, keyOfRecord } = splitKeysOf(table, rule);
  if (keys.length === 1) return { ends: new Map([[keys[0], order.length]]) };
  const sizes = new Int32Array(keys.length);
  const firstSeen: number[] = [];
  for (let at = 0; at < order.length; at++) {
    const key = keyOfRecord[order[at]];
    if (sizes[key]++ === 0) firstSeen.push(key);
  }
  const ends = new Map<SplitKey, number>();
  const places = new Int32Array(keys.length);
  let end = 0;
  for (const key of firstSeen) {
    places[key] = end;
    ends.set(keys[key], (end += sizes[key]));
  }
  const grouped = new Int32Array(order.length);
  for (let at = 0; at < order.length; at++) grouped[places[keyOfRecord[order[at]]]++] = order[at];
  return { order: grouped, ends };
}
