import { returnBuffer, takeBuffer } from '../../base/support/buffer-pool.js';
import { type ByteString, bufferOf } from '../../base/support/bytes.js';
import { type IndexEntry, indexEntriesOf } from '../../formats/cram/cram-index.js';
import { NeedsDecoding } from '../../formats/cram/faults.js';
import { type Container, encodeContainer, type EncodedContainer } from '../../formats/cram/layout/container.js';
import { extentsOf } from '../../formats/cram/series/places.js';
import { NO_GROUP_NUMBER, withGroups } from '../../formats/cram/series/read-groups.js';
import { isUniform } from '../../formats/cram/series/replace-series.js';
import { seriesOf } from '../../formats/cram/series/slice-series.js';
import { ContigCounts } from '../batch/contig-counts.js';
import { KindCounter } from '../batch/flag-counts.js';
import type { Obstacle, Regrouped, Regrouping, RegroupJob } from './container-jobs.js';
import { eachContainer } from './each-container.js';
import { countFlags } from './slice-flags.js';
import { GroupFinder, type SliceGroups } from './slice-groups.js';
import { joinOrders, orderOf, type OrderSeen } from './slice-order.js';

/** Gives some containers their new read groups. A survey does the same, so it meets any obstacle that there is. */
export async function regroupContainers(job: RegroupJob): Promise<Regrouped | Obstacle> {
  const run = new RegroupedRun(job.regrouping);
  const result = (await eachContainer(job, job.regrouping.file, (each) => run.add(each))) ?? run.finish(job.writes);
  returnBuffer(job.bytes);
  return result;
}

/** The number of a group that has no line in the new header. */
const NO_LINE = -2;

class RegroupedRun {
  private readonly finder: GroupFinder;
  private readonly numberOfId: ReadonlyMap<ByteString, number>;
  private readonly kinds: KindCounter | undefined;
  private readonly contigs = new ContigCounts();
  private readonly pieces: Uint8Array[] = [];
  private readonly index: IndexEntry[] = [];
  private order: OrderSeen = {};
  private size = 0;
  private records = 0;
  private lacksLine = false;

  constructor(private readonly regrouping: Regrouping) {
    this.finder = new GroupFinder(regrouping.rule, regrouping.oldIds);
    this.numberOfId = new Map(regrouping.newIds.map((id, number) => [id, number]));
    this.kinds = regrouping.countsFlags ? new KindCounter() : undefined;
  }

  async add(container: Container): Promise<void> {
    const { orderCheck, indexes } = this.regrouping;
    const groups: SliceGroups[] = [];
    const extents = [];
    for (const series of seriesOf(container)) {
      groups.push(await this.finder.groupsOf(series));
      if (orderCheck) this.order = joinOrders(this.order, await orderOf(series, orderCheck));
      if (this.kinds) await countFlags(series, this.kinds, this.contigs);
      extents.push(indexes ? await extentsOf(series) : []);
    }
    const { header, pieces } = this.encode(container, groups);
    for (const entry of indexEntriesOf(this.size, header, extents)) this.index.push(entry);
    for (const piece of pieces) {
      this.pieces.push(piece);
      this.size += piece.length;
    }
    this.records += header.records;
  }

  finish(writes: boolean): Regrouped {
    const { records, order, index } = this;
    const counts = { ...this.finder.counts, kinds: this.kinds?.take() ?? [] };
    return {
      bytes: writes && !this.lacksLine ? this.joinPieces() : undefined,
      records,
      counts,
      contigs: this.contigs.reads,
      order,
      index,
    };
  }

  private encode(container: Container, slices: readonly SliceGroups[]): EncodedContainer {
    const { ids } = this.finder;
    const dropsTag = slices.some(({ stored, chosen }) => [...stored.tags].some(([at, id]) => ids[chosen[at]] !== id));
    const numberOf = Int32Array.from(ids, (id) => this.numberOfId.get(id) ?? NO_LINE);
    const numbers = slices.map(({ stored, chosen }) => {
      const values = numbersOf(chosen, numberOf);
      for (const [record, id] of stored.tags) {
        if (!dropsTag) values[record] = NO_GROUP_NUMBER;
        else if (values[record] === NO_LINE && ids[chosen[record]] === id) throw mixedTags();
      }
      this.lacksLine ||= values.includes(NO_LINE);
      return values;
    });
    const isSame = numbers.every((values, slice) => bufferOf(values).equals(bufferOf(slices[slice].stored.numbers)));
    if (isSame && !dropsTag) return { header: container.header, pieces: [container.bytes] };
    return encodeContainer(withGroups(container, numbers, dropsTag));
  }

  private joinPieces(): Uint8Array {
    const bytes = takeBuffer(this.size);
    let at = 0;
    for (const piece of this.pieces) {
      bytes.set(piece, at);
      at += piece.length;
    }
    return bytes.subarray(0, at);
  }
}

function numbersOf(groups: Int32Array, numberOf: Int32Array): Int32Array {
  if (!isUniform(groups)) return translate(groups, numberOf);
  return new Int32Array(groups.length).fill(translate(groups.subarray(0, 1), numberOf)[0]);
}

/** Apart from the rest, so that the engine compiles it quickly. */
function translate(groups: Int32Array, numberOf: Int32Array): Int32Array {
  const values = new Int32Array(groups.length);
  for (let at = 0; at < values.length; at++)
    values[at] = groups[at] === NO_GROUP_NUMBER ? NO_GROUP_NUMBER : numberOf[groups[at]];
  return values;
}

function mixedTags(): NeedsDecoding {
  return new NeedsDecoding('of its ordinary RG tags, some change and others have no @RG line');
}
