import type { FileSource } from '../../base/io/sources/file-source.js';
import { MergeBamError } from '../../base/support/errors.js';
import { blockOf, type FileRange, type VirtualOffset } from '../../formats/bgzf/virtual-offset.js';
import { BamIndex } from '../../formats/indexes/bam-index.js';
import { IndexHints } from '../../formats/indexes/index-hints.js';
import { ReadPlanner } from '../../formats/indexes/read-plan.js';
import { RecordProbe } from '../../formats/indexes/record-probe.js';
import type { Region } from '../../formats/indexes/regions.js';
import type { ShardPlanner } from '../../formats/indexes/shards.js';
import { InputIndex } from './input-index.js';
import type { Input } from './input.js';

const FEWEST_PROBES = 4;
const MOST_PROBES = 16;
const BYTES_FOR_EACH_PROBE = 2 ** 18;

/** The BAI or CSI index of a BAM input. */
export class BamInputIndex extends InputIndex {
  private readonly hints: IndexHints;
  private readonly fileSize: number;

  private constructor(
    readonly index: BamIndex,
    private readonly firstRecord: VirtualOffset,
    file: FileSource,
  ) {
    super(index.path, file);
    this.hints = new IndexHints(index, firstRecord);
    this.fileSize = file.size;
  }

  static async open(input: Input, path: string): Promise<BamInputIndex> {
    const { file, firstRecord, references } = input;
    if (!file || firstRecord === undefined) {
      throw new MergeBamError('INVALID_INDEX', `${input.name} is not a BAM file, so ${path} cannot be its index.`);
    }
    const candidate = new BamInputIndex(await BamIndex.read(path), firstRecord, file);
    const probe = new RecordProbe(file, references.count);
    if (candidate.index.extents.length !== references.count || !(await candidate.endsRightly(probe))) {
      throw new MergeBamError('INVALID_INDEX', candidate.mismatch(input));
    }
    if (!(await candidate.passesProbes(probe))) candidate.fail(input);
    return candidate;
  }

  get findsLongReads(): boolean {
    return !this.isOlder && !this.hasFailed;
  }

  addTo(planner: ShardPlanner, referenceMap?: Int32Array): void {
    planner.add(this.index, this.fileSize - blockOf(this.unplacedStart), referenceMap);
  }

  async restrict(input: Input, regions: readonly Region[], reorders = false): Promise<void> {
    const { file, references } = input;
    if (!file) throw new MergeBamError('INTERNAL', `${input.name} cannot seek.`);
    const planner = new ReadPlanner(this.hints, new RecordProbe(file, references.count));
    const plan = async (wanted: readonly Region[]): Promise<FileRange[]> =>
      (await (reorders ? planner.rangesByContig(wanted) : planner.rangesFor(wanted))) ?? refuseUnsorted(input);
    const ranges = this.hasFailed ? undefined : await plan(regions);
    if (ranges && !planner.wasMisled) return input.restrictTo(ranges);
    this.fail(input);
    // Only the index knows how far back a read may start and still reach a region.
    input.restrictTo(await plan(regions.map((region) => ({ ...region, start: 0 }))));
  }

  private get unplacedStart(): VirtualOffset {
    return this.hints.contigs.reduce((last, { end }) => (end > last ? end : last), this.firstRecord);
  }

  /** Where the index says that the placed reads end, the file must have an unplaced read or its end. */
  private async endsRightly(probe: RecordProbe): Promise<boolean> {
    const seen = await probe.look(this.unplacedStart);
    return seen === 'end' || (seen !== undefined && seen.reference < 0);
  }

  /** Looks at the first records of ranges that are spread over the file. Each must lie in its bin. */
  private async passesProbes(probe: RecordProbe): Promise<boolean> {
    const bytes = blockOf(this.unplacedStart);
    const steps = Math.max(FEWEST_PROBES, Math.min(MOST_PROBES, Math.floor(bytes / BYTES_FOR_EACH_PROBE))) - 1;
    for (let step = 0; step <= steps; step++) {
      const target = this.firstRecord + ((this.unplacedStart - this.firstRecord) * BigInt(step)) / BigInt(steps);
      const contig = this.hints.contigs.findLast(({ start }) => start <= target) ?? this.hints.contigs.at(0);
      if (!contig) break;
      let nearest = { offset: -1n, start: 0, end: Infinity };
      for (const { start, end, ranges } of this.index.binsOf(contig.reference)) {
        for (const { start: offset } of ranges)
          if (offset > nearest.offset && offset <= target) nearest = { offset, start, end };
      }
      const seen = nearest.offset < 0n ? undefined : await probe.look(nearest.offset);
      if (!seen || seen === 'end' || seen.reference !== contig.reference) return false;
      if (seen.position < nearest.start || seen.end > nearest.end) return false;
    }
    return true;
  }
}

function refuseUnsorted({ name }: Input): never {
  const cause = `${name} cannot be read contig by contig: it is damaged, or not in coordinate order`;
  throw new MergeBamError('NOT_SORTED', `${cause}. Add --sort, which needs no index.`);
}
