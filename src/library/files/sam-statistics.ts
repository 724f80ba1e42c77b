import { INSPECT, inspectAsJson, type InspectArguments } from '../console-inspect.js';
import type { SamRecord } from '../record/sam-record.js';
import { FlagCounts, type Flagstat, kindOf } from '../../pipeline/batch/flag-counts.js';
import { formatStatistics, statisticsOf, type StatisticsValues } from '../../pipeline/batch/stats-table.js';

/** Counts records as `--stats` does. */
export class SamStatistics {
  readonly #counts = new FlagCounts();

  add(record: SamRecord): void {
    this.#counts.add(kindOf(record.stored.view, record.stored.at), 1, record.sequenceLength);
  }

  /** The counts, rates and bases so far. */
  get values(): StatisticsValues {
    return statisticsOf(this.#counts);
  }

  /** The counts of `samtools flagstat`. */
  get flagstat(): Flagstat {
    return this.#counts.flagstat();
  }

  /** libStatGen's table. */
  toString(): string {
    return formatStatistics(this.values);
  }

  toJSON(): StatisticsValues {
    return this.values;
  }

  /** @internal */
  [INSPECT](...args: InspectArguments): string {
    return inspectAsJson('SamStatistics', this, args);
  }
}
