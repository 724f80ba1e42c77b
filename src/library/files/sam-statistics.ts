import { INSPECT, inspectAsJson, type InspectArguments } from '../console-inspect.js';
import type { SamRecord } from '../record/sam-record.js';
import { FlagCounts, type Flagstat, kindOf } from '../../pipeline/batch/flag-counts.js';
import { formatStatistics, statisticsOf, type StatisticsValues } from '../../pipeline/batch/stats-table.js';

/** Counts records in the same way as the `--stats` option. */
export class SamStatistics {
  readonly #counts = new FlagCounts();

  /** Counts one record. */
  add(record: SamRecord): void {
    this.#counts.add(kindOf(record.stored.view, record.stored.at), 1, record.sequenceLength);
  }

  /** The counts, rates and numbers of bases so far. */
  get values(): StatisticsValues {
    return statisticsOf(this.#counts);
  }

  /** The counts that `samtools flagstat` would print. */
  get flagstat(): Flagstat {
    return this.#counts.flagstat();
  }

  /** Formats the statistics as the table that libStatGen prints. */
  toString(): string {
    return formatStatistics(this.values);
  }

  /** Returns {@link values}, for `JSON.stringify`. */
  toJSON(): StatisticsValues {
    return this.values;
  }

  /** @internal */
  [INSPECT](...args: InspectArguments): string {
    return inspectAsJson('SamStatistics', this, args);
  }
}
