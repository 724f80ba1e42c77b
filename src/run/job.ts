import { formatOfName, type OutputFormat } from '../pipeline/write/output-format.js';
import type { FilePool } from '../pipeline/file-pool.js';
import type { LaneNaming } from '../pipeline/regroup/from-name.js';
import type { ListRow } from './read-groups/list.js';
import type { Order } from '../formats/bam/record-order.js';
import type { CommonOptions, MergeOptions } from './options/option-types.js';
import type { RunLog } from './results/run-log.js';

/** An input, and where its reads get their read group: from a row of the list, from their names, or not at all. */
export interface Source {
  readonly path: string;
  readonly row?: ListRow;
  readonly naming?: LaneNaming;
}

/** One output to make, with checked options. */
export class Job {
  readonly format: OutputFormat;
  readonly rebuildsReadGroups: boolean;
  /** Undefined for the one input of flowcell-lane mode, which may be in any order. */
  readonly order: Order | undefined;

  constructor(
    readonly options: MergeOptions,
    readonly sources: readonly Source[],
    readonly log: RunLog,
    readonly pool: FilePool,
  ) {
    this.format = formatOfName(options.output);
    this.rebuildsReadGroups = options.mode === 'flowcell-lane';
    this.order = options.order ?? (this.rebuildsReadGroups && sources.length === 1 ? undefined : 'coordinate');
  }
}

export function namingOf(sample: string, options: CommonOptions): LaneNaming {
  const { library = '1', platform = 'illumina', centre, namePattern, unknownLane } = options;
  return { sample, library, platform, centre, namePattern, unknownLane };
}
