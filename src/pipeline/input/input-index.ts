import { statSync } from 'node:fs';
import type { FileSource } from '../../base/io/sources/file-source.js';
import { orNothing } from '../../base/support/errors.js';
import type { Region } from '../../formats/indexes/regions.js';
import type { ShardPlanner } from '../../formats/indexes/shards.js';
import type { Input } from './input.js';

/** A program that writes both files may close the index first. Writing the file again would have taken longer. */
const CLOSING_MS = { most: 10_000, forEachByte: 1e-6 };

/** An index that has been checked against its BAM or CRAM file. It never decides alone what is read. */
export abstract class InputIndex {
  /** The file has been found to differ from what the index says. */
  hasFailed = false;
  /** Its date is before the file's. That happens when the file is changed, but also when both are copied. */
  readonly isOlder: boolean;

  protected constructor(
    readonly path: string,
    file: FileSource,
  ) {
    const [fileTime, indexTime] = [file.path, path].map((each) => orNothing(() => statSync(each).mtimeMs) ?? NaN);
    this.isOlder = fileTime - indexTime > Math.min(CLOSING_MS.most, file.size * CLOSING_MS.forEachByte);
  }

  /** Whether `restrict` is sure to find the reads that start before a region and reach into it. */
  abstract get findsLongReads(): boolean;

  /**
   * Makes the input read little more than `regions`, which are merged and use the input's own contig IDs. With
   * `reorders`, which needs a BAM file, their contigs are in another order than the file's, and are read in that order.
   */
  abstract restrict(input: Input, regions: readonly Region[], reorders?: boolean): Promise<void>;

  /** Tells the shard planner how the file's bytes are spread. `referenceMap` gives the output's ID for each of the input's. */
  abstract addTo(planner: ShardPlanner, referenceMap?: Int32Array): void;

  protected mismatch(input: Input, consequence = ''): string {
    const { path } = this;
    // Plain `samtools index` writes these names, and would leave an index with any other name in place.
    const remedy = /\.(bam\.bai|cram\.crai)$/.test(path)
      ? 'Create it again with samtools index.'
      : 'Delete it, and run samtools index.';
    return `${path} does not match ${input.name}: one of them has changed or is damaged${consequence}. ${remedy}`;
  }

  protected fail(input: Input): void {
    if (!this.hasFailed) input.warn(this.mismatch(input, ', so the file is scanned instead'));
    this.hasFailed = true;
  }
}
