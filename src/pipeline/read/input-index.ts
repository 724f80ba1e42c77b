import { blockOf, type VirtualOffset } from '../../formats/bgzf/virtual-offset.js';
import { BamIndex } from '../../formats/indexes/bam-index.js';
import { indexPathsOf } from '../../formats/indexes/index-format.js';
import { planReading, unplacedStart } from '../../formats/indexes/read-plan.js';
import type { Region } from '../../formats/indexes/regions.js';
import { ByteBuilder } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { isRegularFile } from '../../base/io/paths.js';
import { Field, ReferenceId } from '../../formats/bam/record-layout.js';
import { contentsOf } from './decode-chunk.js';
import type { Input } from './input.js';

/** An index that has been checked against its BAM file. */
export class InputIndex {
  private constructor(
    readonly index: BamIndex,
    private readonly firstRecord: VirtualOffset,
    private readonly fileSize: number,
  ) {}

  /** Opens the index at `path`. The input must be at its first record, and is left there. */
  static async open(input: Input, path: string): Promise<InputIndex> {
    const { file, firstRecord } = input;
    if (!file || firstRecord === undefined) {
      throw new MergeBamError('INVALID_INDEX', `${input.name} is not a BAM file, so ${path} cannot be its index.`);
    }
    const candidate = new InputIndex(await BamIndex.read(path), firstRecord, file.size);
    if (await candidate.belongsTo(input)) return candidate;
    const message = `${path} does not match ${input.name}, which has changed since. Make it again with samtools index.`;
    throw new MergeBamError('INVALID_INDEX', message);
  }

  /** The first good index beside the input. Each bad one gives a warning. */
  static async find(input: Input): Promise<InputIndex | undefined> {
    if (!input.file || input.firstRecord === undefined) return undefined;
    for (const path of indexPathsOf(input.file.path).filter(isRegularFile)) {
      try {
        return await InputIndex.open(input, path);
      } catch (error) {
        if (!(error instanceof MergeBamError)) throw error;
        input.warn(`${error.message} It is not used.`);
      }
    }
    return undefined;
  }

  get unplacedBytes(): number {
    return this.fileSize - blockOf(unplacedStart(this.index, this.firstRecord));
  }

  /** Makes the input read only the parts that hold `regions`, which use the input's own contig IDs. */
  restrict(input: Input, regions: readonly Region[]): void {
    input.restrictTo(planReading(this.index, regions, this.firstRecord));
  }

  /**
   * An outdated index would lose records without a sign, and copying changes file dates. So the test is by content:
   * where the index says that the placed reads end, the file must have an unplaced read or its end.
   */
  private async belongsTo(input: Input): Promise<boolean> {
    if (this.index.extents.length !== input.references.count || this.unplacedBytes < 0) return false;
    input.restrictTo([{ start: unplacedStart(this.index, this.firstRecord) }]);
    const next = new ByteBuilder();
    try {
      while (next.length < Field.Position) {
        const chunk = await input.chunks.nextChunk(1);
        if (!chunk) return next.length === 0;
        next.append(contentsOf(chunk, input.name, new ByteBuilder()).subarray(chunk.start));
      }
      return next.view.getInt32(Field.Reference, true) === ReferenceId.None;
    } catch (error) {
      if (error instanceof MergeBamError && error.code !== 'IO_ERROR') return false;
      throw error;
    } finally {
      input.restrictTo([{ start: this.firstRecord }]);
    }
  }
}
