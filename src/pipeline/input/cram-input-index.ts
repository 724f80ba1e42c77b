import type { FileSource } from '../../base/io/sources/file-source.js';
import { MergeBamError } from '../../base/support/errors.js';
import { ContainerFinder } from '../../formats/cram/query/container-finder.js';
import { readCrai } from '../../formats/cram/query/crai-reader.js';
import type { Region } from '../../formats/indexes/regions.js';
import type { ShardPlanner } from '../../formats/indexes/shards.js';
import { InputIndex } from './input-index.js';
import type { Input } from './input.js';

/** How many containers before a region are checked for long reads. At 30x, they cover about 10 million bases. */
const CONTAINERS_CHECKED_BEFORE = 256;

/** A .crai. If it is wrong, the headers of the containers take its place, so samtools still gets only what it needs. */
export class CramInputIndex extends InputIndex {
  readonly findsLongReads = true;

  private constructor(
    path: string,
    file: FileSource,
    private readonly finder: ContainerFinder,
  ) {
    super(path, file);
  }

  static async open(input: Input, path: string): Promise<CramInputIndex> {
    const { file, start } = input.cram?.decoder ?? {};
    if (!file || !start) {
      throw new MergeBamError(
        'INVALID_INDEX',
        `${input.name} is not a file of CRAM version 3, so ${path} cannot be used as its index.`,
      );
    }
    const finder = await ContainerFinder.open(file, start.bytes.length, input.references, await readCrai(path));
    const index = new CramInputIndex(path, file, finder);
    if (!(await finder.isPlausible())) index.fail(input);
    return index;
  }

  async restrict(input: Input, regions: readonly Region[]): Promise<void> {
    const { finder } = this;
    if (!finder.hasEofMarker && !input.cram?.ignoreEOF) {
      const remedy = 'Get a new copy of it. If you know that it is complete, use --ignoreEOF.';
      throw new MergeBamError(
        'TRUNCATED',
        `${input.name}: the CRAM EOF marker is missing, so the file is truncated. ${remedy}`,
      );
    }
    const lookBack = this.isOlder ? Infinity : CONTAINERS_CHECKED_BEFORE;
    const containers = this.hasFailed ? undefined : await finder.findByIndex(regions, lookBack);
    if (!containers) this.fail(input);
    await input.cram?.restrictTo(containers ?? (await finder.findByHeaders(regions)));
  }

  addTo(planner: ShardPlanner, referenceMap?: Int32Array): void {
    for (const { size, regions = [] } of this.finder.indexed) {
      for (const { reference: own, start, end } of regions) {
        const reference = referenceMap?.[own] ?? own;
        planner.addBytes(reference, start, Math.max(0, size) / regions.length);
        planner.addBytes(reference, end, 0);
      }
    }
  }
}
