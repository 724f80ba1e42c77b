import { statSync } from 'node:fs';
import { isRegularFile } from '../../base/io/paths.js';
import type { FileSource } from '../../base/io/sources/file-source.js';
import { MergeBamError, orNothing } from '../../base/support/errors.js';
import { blockOf, type FileRange, type VirtualOffset } from '../../formats/bgzf/virtual-offset.js';
import { BamIndex } from '../../formats/indexes/bam-index.js';
import { indexPathsOf } from '../../formats/indexes/index-format.js';
import { IndexHints } from '../../formats/indexes/index-hints.js';
import { ReadPlanner } from '../../formats/indexes/read-plan.js';
import { RecordProbe } from '../../formats/indexes/record-probe.js';
import type { Region } from '../../formats/indexes/regions.js';
import type { Input } from './input.js';

const FEWEST_PROBES = 4;
const MOST_PROBES = 16;
const BYTES_FOR_EACH_PROBE = 2 ** 18;
/** A program that writes both files may close the index first. Writing the file anew would have taken longer. */
const CLOSING_MS = { most: 10_000, forEachByte: 1e-6 };

/** An index that has been checked against its BAM file. It never decides alone what is read. */
export class InputIndex {
  /** A record is not where the index says. */
  hasFailed = false;
  /** Its date is before the file's, as after a change, but also after a copy. */
  readonly isOlder: boolean;
  private readonly hints: IndexHints;
  private readonly fileSize: number;

  private constructor(
    readonly index: BamIndex,
    private readonly firstRecord: VirtualOffset,
    file: FileSource,
  ) {
    this.hints = new IndexHints(index, firstRecord);
    this.fileSize = file.size;
    const [fileTime, indexTime] = [file.path, index.path].map((path) => orNothing(() => statSync(path).mtimeMs) ?? NaN);
    this.isOlder = fileTime - indexTime > Math.min(CLOSING_MS.most, file.size * CLOSING_MS.forEachByte);
  }

  /** Opens the index at `path`. The input is not moved. */
  static async open(input: Input, path: string): Promise<InputIndex> {
    const { file, firstRecord, references } = input;
    if (!file || firstRecord === undefined) {
      throw new MergeBamError('INVALID_INDEX', `${input.name} is not a BAM file, so ${path} cannot be its index.`);
    }
    const candidate = new InputIndex(await BamIndex.read(path), firstRecord, file);
    const probe = new RecordProbe(file, references.count);
    if (candidate.index.extents.length !== references.count || !(await candidate.endsRightly(probe))) {
      throw new MergeBamError('INVALID_INDEX', `${mismatch(path, input)}. ${remedyFor(path)}`);
    }
    if (!(await candidate.passesProbes(probe))) candidate.fail(input);
    return candidate;
  }

  /** The best index beside the input. Each bad one gives a warning. */
  static async find(input: Input): Promise<InputIndex | undefined> {
    if (!input.file || input.firstRecord === undefined) return undefined;
    const found: InputIndex[] = [];
    for (const path of indexPathsOf(input.file.path).filter(isRegularFile)) {
      try {
        const index = await InputIndex.open(input, path);
        if (!index.hasFailed && !index.isOlder) return index;
        found.push(index);
      } catch (error) {
        if (!(error instanceof MergeBamError)) throw error;
        input.warn(`${error.message} It is not used.`);
      }
    }
    return found.find(({ hasFailed }) => !hasFailed) ?? found.at(0);
  }

  get unplacedBytes(): number {
    return this.fileSize - blockOf(this.unplacedStart);
  }

  /**
   * Makes the input read little more than `regions`, which are united and use the input's own contig IDs.
   * With `reorders`, their contigs come in another order than the file's, and are read in that.
   */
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

  private fail(input: Input): void {
    const { path } = this.index;
    if (!this.hasFailed) input.warn(`${mismatch(path, input)}, so the file is scanned instead. ${remedyFor(path)}`);
    this.hasFailed = true;
  }
}

function mismatch(path: string, input: Input): string {
  return `${path} does not match ${input.name}: one of them has changed or is damaged`;
}

/** Plain `samtools index` writes x.bam.bai, and would leave any other index in place. */
function remedyFor(path: string): string {
  return path.endsWith('.bam.bai') ? 'Make it again with samtools index.' : 'Delete it, and run samtools index.';
}

function refuseUnsorted({ name }: Input): never {
  const cause = `${name} cannot be read contig by contig: it is damaged, or not in coordinate order`;
  throw new MergeBamError('NOT_SORTED', `${cause}. Sort it with samtools sort, and index the result.`);
}
