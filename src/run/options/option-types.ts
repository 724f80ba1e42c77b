import type { Shard } from '../../formats/indexes/shards.js';
import type { Order } from '../../formats/bam/record-order.js';

export type LogLevel = 'info' | 'warning' | 'error';

export interface Progress {
  /** Flowcell-lane mode first reads everything to find the read groups. */
  readonly stage: 'survey' | 'merge' | 'verify';
  readonly output: string;
  /** So far in this stage. */
  readonly records: number;
  readonly bytesRead: number;
  /** Undefined where an input is a pipe. */
  readonly totalBytes: number | undefined;
}

/** What a single run and a cohort both take. Each does what the flag of that name does. */
export interface CommonOptions {
  readonly regions?: readonly string[];
  readonly regionFile?: string;
  readonly order?: Order;
  readonly ignoreEOF?: boolean;
  readonly reference?: string;

  readonly headers?: 'strict' | 'compatible';
  readonly ignorePI?: boolean;
  readonly keepPG?: boolean;
  readonly addPG?: boolean;

  readonly library?: string;
  readonly centre?: string;
  readonly platform?: string;
  readonly namePattern?: string;
  readonly unknownLane?: string;

  readonly level?: number;
  readonly threads?: number;
  readonly index?: boolean;
  readonly csi?: boolean;
  readonly stats?: boolean;
  readonly report?: string;
  readonly dryRun?: boolean;

  /** A file for the log. There is none unless it is named. */
  readonly log?: string;
  /** Only stated in the log. Use `onLog` to see the lines. */
  readonly verbose?: boolean;
  /** Gets each line of the log, without its newline. */
  readonly onLog?: (line: string, level: LogLevel) => void;
  /** Called about ten times a second, and at the end of each stage. */
  readonly onProgress?: (progress: Progress) => void;
  /** Stops the run with the code ABORTED, leaving no output. */
  readonly signal?: AbortSignal;
}

export interface MergeOptions extends CommonOptions {
  /** As `--in`. */
  readonly inputs?: readonly string[];
  readonly list?: string;
  /** As `--out`. */
  readonly output: string;
  readonly mode?: 'merge' | 'flowcell-lane';
  readonly sample?: string;
  readonly replaceRG?: boolean;
  readonly shard?: Shard;
  readonly md5?: boolean;
  readonly verify?: boolean;
}

export interface CohortOptions extends CommonOptions {
  readonly config: string;
  readonly outDir: string;
  readonly perSample?: boolean;
  readonly resume?: boolean;
  /** Runs only this unit, counted from 1, largest first. */
  readonly task?: number;
}
