/*
 * Finds where the next range of a merge ends, without merging. The end is a number of records for each source, and
 * it is found by binary searches, so only a few keys of each batch are read.
 *
 * A range is the longest start of the merged records that fits in a given size. That depends only on the records,
 * and not on how they were divided among batches, sources or threads.
 */
import { countFewWhile, countWhile } from '../../base/support/bisect.js';
import { SIZES } from '../../base/support/sizes.js';
import type { SortKey } from '../../formats/order/ordering.js';
import type { SortKeys } from '../../formats/order/sort-keys.js';
import type { LoadedRecords } from './loaded-records.js';

/** Record number `index` of a source. */
interface Place {
  readonly records: LoadedRecords;
  readonly index: number;
}

/** A range will end somewhere from `low` to `high` in this source. */
interface Window {
  readonly records: LoadedRecords;
  low: number;
  high: number;
  /** The end that is being tried. */
  trial: number;
  /** The sizes of the source's records up to those three places. */
  lowBytes: number;
  highBytes: number;
  trialBytes: number;
}

/** Records of one source that tie with each other, from number `first` on. */
interface TieRun {
  readonly first: number;
  /** For each of them, as far as it has been needed: the highest rank up to that record. */
  readonly highestRanks: number[];
}

/** The fractional parts of its multiples are spread evenly, and never repeat. */
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

/** Looks at the loaded records as they are now. Make a new one when they have changed. */
export class RangeCutter {
  private readonly pivotKey: SortKey;
  private readonly probeKey: SortKey;
  private readonly earlierKey: SortKey;
  /** The last run that was looked at in each source. */
  private readonly tieRuns = new Map<LoadedRecords, TieRun>();

  /** Each source that has more to give must have a loaded record. */
  constructor(
    private readonly sources: readonly LoadedRecords[],
    private readonly keys: SortKeys,
  ) {
    [this.pivotKey, this.probeKey, this.earlierKey] = [keys.create(), keys.create(), keys.create()];
  }

  /** How many of `others`, which are in the order of their last loaded records, end before `records` does. */
  countEndingBefore(records: LoadedRecords, others: readonly LoadedRecords[]): number {
    const pivot = { records, index: records.count - 1 };
    records.loadKey(this.pivotKey, pivot.index);
    return countWhile(others.length, (at) => this.precedesPivot(others[at], others[at].count - 1, pivot));
  }

  /** For each source, how many of its records come no later than the last loaded one of `limit`. `known` do at least. */
  countsUpTo(limit: LoadedRecords | undefined, known: readonly number[]): number[] {
    if (!limit) return this.sources.map(({ count }) => count);
    const pivot = { records: limit, index: limit.count - 1 };
    limit.loadKey(this.pivotKey, pivot.index);
    return this.sources.map((records) => this.countUpTo(pivot, records, known[records.source], records.count));
  }

  /** For each source, its records in the next range. That has at most `bytes`, unless it is a single record. */
  nextRange(certain: readonly number[], bytes: number): number[] {
    const counts = this.longestWithin(certain, bytes);
    const used = this.sources.filter(({ source }) => counts[source] > 0);
    if (used.length === 1) counts[used[0].source] = this.alignToBatch(used[0], counts[used[0].source], bytes);
    if (used.length > 0) return counts;
    const first = this.earliest(this.firstRecords())?.records;
    return this.sources.map((records) => (records === first ? 1 : 0));
  }

  private longestWithin(certain: readonly number[], bytes: number): number[] {
    const all = this.sources.map((records): Window => {
      const high = certain[records.source];
      return { records, low: 0, high, trial: 0, lowBytes: 0, highBytes: records.bytesOf(high), trialBytes: 0 };
    });
    let room = bytes;
    for (let windows = all, round = 0; (windows = windows.filter(isOpen)).length > 0; round++) {
      const pivot = pivotAmong(windows, room, round);
      pivot.records.loadKey(this.pivotKey, pivot.index);
      let size = 0;
      for (const each of windows) {
        each.trial = this.countUpTo(pivot, each.records, each.low, each.high);
        each.trialBytes = each.records.bytesOf(each.trial);
        size += each.trialBytes - each.lowBytes;
      }
      const fits = size <= room;
      if (fits) room -= size;
      for (const each of windows) {
        if (fits) {
          each.low = each.trial;
          each.lowBytes = each.trialBytes;
        } else {
          each.high = each.records === pivot.records ? pivot.index : each.trial;
          each.highBytes = each.records.bytesOf(each.high);
        }
      }
    }
    return all.map(({ low }) => low);
  }

  /** A block that is cut must be compressed again, so a range from a single source ends where a batch does. */
  private alignToBatch(records: LoadedRecords, count: number, bytes: number): number {
    const [start, end] = records.copyableBatchWith(count - 1) ?? [count, count];
    if (end === count) return count;
    if (records.bytesOf(start) >= bytes / 2) return start;
    const others = this.firstRecords().filter((place) => place.records !== records);
    return this.earliest([{ records, index: end - 1 }, ...others])?.records === records ? end : count;
  }

  private firstRecords(): Place[] {
    return this.sources.filter(({ count }) => count > 0).map((records) => ({ records, index: 0 }));
  }

  /** The places must be in different sources. */
  private earliest(places: readonly Place[]): Place | undefined {
    let best: Place | undefined;
    for (const place of places) {
      if (best && !this.precedesPivot(place.records, place.index, best)) continue;
      best = place;
      place.records.loadKey(this.pivotKey, place.index);
    }
    return best;
  }

  /** Counts a source's records up to and including `pivot`, whose key has been loaded, between two known bounds. */
  private countUpTo(pivot: Place, records: LoadedRecords, low: number, high: number): number {
    if (records === pivot.records) return pivot.index + 1;
    const count = this.sources.length > SIZES.fewSources ? countFewWhile : countWhile;
    return low + count(high - low, (at) => this.precedesPivot(records, low + at, pivot));
  }

  /** The pivot is in another source, and its key has been loaded. */
  private precedesPivot(records: LoadedRecords, index: number, pivot: Place): boolean {
    const difference =
      records.loadKey(this.probeKey, index).compare(this.pivotKey) ||
      (this.pivotKey.hasRank ? this.highestRank(records, index) - this.highestRank(pivot.records, pivot.index) : 0);
    return (difference || records.source - pivot.records.source) < 0;
  }

  /**
   * Except in a sort, a source need not be sorted by rank, and a merge never changes its order. So a record waits for
   * the one with the highest rank among those before it that tie with it, and is merged as if it had that rank.
   */
  private highestRank(records: LoadedRecords, index: number): number {
    const { earlierKey, probeKey } = this;
    if (this.keys.ordering.isSort) return records.loadKey(earlierKey, index).rank();
    let run = this.tieRuns.get(records);
    if (run && index >= run.first && index < run.first + run.highestRanks.length)
      return run.highestRanks[index - run.first];
    records.loadKey(probeKey, index);
    const ties = countFewWhile(index, (back) => records.loadKey(earlierKey, index - 1 - back).compare(probeKey) === 0);
    if (run?.first !== index - ties) this.tieRuns.set(records, (run = { first: index - ties, highestRanks: [] }));
    const { first, highestRanks } = run;
    for (let at = highestRanks.length, highest = highestRanks.at(-1) ?? 0; at <= ties; at++) {
      highestRanks.push((highest = Math.max(highest, records.loadKey(earlierKey, first + at).rank())));
    }
    return highestRanks[ties];
  }
}

function isOpen({ low, high }: Window): boolean {
  return low < high;
}

/**
 * Takes one of the windows, and there the record at which `room` may be used up. Each round takes it from another part
 * of the list. Where many sources tie, a fixed place would rule out only one of them in each round.
 */
function pivotAmong(windows: readonly Window[], room: number, round: number): Place {
  let total = 0;
  for (const { lowBytes, highBytes } of windows) total += highBytes - lowBytes;
  let remaining = total * ((0.5 + round * GOLDEN_RATIO) % 1);
  const { records, low, high } =
    windows.find(({ lowBytes, highBytes }) => (remaining -= highBytes - lowBytes) <= 0) ?? windows[0];
  const fraction = round < SIZES.interpolatedRounds ? room / total : Math.min(0.5, (2 * room) / total);
  return { records, index: Math.min(high - 1, low + Math.floor((high - low) * fraction)) };
}
