/*
 * A merge of whole containers. A merge of records always takes the lowest record that any input has next, so copying
 * containers gives the same result if each record comes before the next record of every other input. This module picks
 * containers by their first record, and the thread that copies them checks all their records against that limit.
 */
import type { FileSource } from '../../base/io/sources/file-source.js';
import { returnBuffer } from '../../base/support/buffer-pool.js';
import { Flag, ReferenceId } from '../../formats/bam/record-layout.js';
import { NeedsDecoding } from '../../formats/cram/faults.js';
import type { ContainerHeader } from '../../formats/cram/layout/container.js';
import { containersAt } from '../../formats/cram/layout/container-reader.js';
import { SEVERAL_CONTIGS } from '../../formats/cram/layout/slice.js';
import { type ContigMap, mapContig } from '../../formats/cram/series/contig-numbers.js';
import { contigsOf, positionsOf } from '../../formats/cram/series/places.js';
import { seriesOf, type SliceSeries } from '../../formats/cram/series/slice-series.js';
import type { InputRun, MergeKey } from './container-jobs.js';
import { eachContainer } from './each-container.js';
import type { Place } from './slice-order.js';

export interface ContainerInput {
  readonly source: FileSource;
  /** The file offset of its first container of records. */
  readonly start: number;
  readonly contigMap: ContigMap;
}

/** The next container of an input that has records, or empty containers before that one. */
interface Head {
  readonly offset: number;
  readonly key: MergeKey;
}

/** All containers of one input after another. */
export async function* concatenateContainers(inputs: readonly ContainerInput[]): AsyncGenerator<InputRun> {
  for (const [input, { source, start }] of inputs.entries()) {
    const reader = containersAt(source, start);
    for (let run; (run = await reader.next());) yield { ...run, input };
  }
}

/** The containers of sorted inputs, in the order of their first records. */
export async function* mergeContainers(inputs: readonly ContainerInput[]): AsyncGenerator<InputRun> {
  const heads: Head[] = [];
  const addHead = async (input: number, offset: number): Promise<void> => {
    const key = await firstKeyAt(inputs[input], input, offset);
    if (!key) return;
    heads.splice(heads.findLastIndex((other) => precedes(other.key, key)) + 1, 0, { offset, key });
  };
  for (const [input, { start }] of inputs.entries()) await addHead(input, start);
  for (let head; (head = heads.shift());) {
    const { input } = head.key;
    const { source, contigMap } = inputs[input];
    const limit = heads.at(0)?.key;
    let hasTakenRecords = false;
    // The header shows that most containers start before the limit. Any other is compared again by its first record.
    const accepts = ({ contig, start, records }: ContainerHeader): boolean => {
      if (!limit || records === 0) return true;
      if (!hasTakenRecords) return (hasTakenRecords = true);
      if (contig === SEVERAL_CONTIGS) return false;
      return precedes({ contig: mapContig(contig, contigMap), position: start, isReverse: true, input }, limit);
    };
    const reader = containersAt(source, head.offset);
    for (let run; (run = await reader.next(undefined, accepts));) yield { ...run, input, limit };
    await addHead(input, source.position);
  }
}

/** Whether all records of a sorted slice, of which `last` is the last one, come before `limit`. */
export async function endsBefore(
  series: SliceSeries,
  { input, contigMap, last }: { input: number; contigMap: ContigMap; last: Place },
  limit: MergeKey,
): Promise<boolean> {
  // The strands matter only if the last position is that of the limit.
  if (precedes({ ...last, contig: mapContig(last.contig, contigMap), isReverse: true, input }, limit)) return true;
  const keyOf = await keysOf(series, input, contigMap);
  for (let record = series.slice.records - 1; record >= 0; record--) if (!precedes(keyOf(record), limit)) return false;
  return true;
}

/** The order of a merge of records: unplaced reads come last and all tie, and the earlier input wins a tie. */
function precedes(a: MergeKey, b: MergeKey): boolean {
  if (a.contig !== b.contig) return a.contig >>> 0 < b.contig >>> 0;
  const difference = a.contig < 0 ? 0 : a.position - b.position || Number(a.isReverse) - Number(b.isReverse);
  return (difference || a.input - b.input) < 0;
}

/** The key of the first record at or after `offset`, or undefined if there is none. */
async function firstKeyAt(
  { source, contigMap }: ContainerInput,
  input: number,
  offset: number,
): Promise<MergeKey | undefined> {
  const reader = containersAt(source, offset);
  let key: MergeKey | undefined;
  for (let run; !key && (run = await reader.next(1));) {
    const stopped = await eachContainer(run, source.name, async (container) => {
      const first = seriesOf(container).find(({ slice }) => slice.records > 0);
      key = first && (await keysOf(first, input, contigMap))(0);
    });
    returnBuffer(run.bytes);
    if (stopped) throw new NeedsDecoding(stopped.obstacle);
  }
  return key;
}

async function keysOf(series: SliceSeries, input: number, map: ContigMap): Promise<(record: number) => MergeKey> {
  const { contig, records } = series.slice;
  if (contig === ReferenceId.None) return () => ({ contig, position: 0, isReverse: false, input });
  const [contigs, positions] = [await contigsOf(series), await positionsOf(series)];
  const flags = await series.integers('BF', records);
  return (record) => ({
    contig: mapContig(contigs[record], map),
    position: positions[record],
    isReverse: (flags[record] & Flag.Reverse) !== 0,
    input,
  });
}
