import { MergeBamError } from '../../base/support/errors.js';
import type { Region } from '../../formats/indexes/regions.js';
import { InputIndex } from '../../pipeline/read/input-index.js';
import { Input } from '../../pipeline/read/input.js';

export interface ContigCounts {
  readonly name: string;
  readonly length: number;
  readonly mapped: number;
  /** Reads that are unmapped but have a place, as a rule their mate's. */
  readonly unmapped: number;
}

/** The figures of `samtools idxstats`. */
export interface IndexCounts {
  readonly contigs: ContigCounts[];
  /** Reads that have no contig. */
  readonly unplaced: number;
}

/** Opening an input reads its header, so a few are kept for the next queries. */
const MOST_IDLE_INPUTS = 8;

/** A reader's file with its index. It lends further inputs on that file, each with a position of its own. */
export class IndexedFile {
  private index: Promise<InputIndex> | undefined;
  private readonly idle: Input[] = [];
  private readonly open = new Set<Input>();
  private isClosed = false;

  constructor(private readonly main: Input) {}

  /** Uses this index, and looks for no other. The main input must be at its first record. */
  async useIndex(path: string): Promise<void> {
    if (!this.main.file) {
      const cause = `${path} cannot be the index of ${this.main.name}, which can only be read from start to end`;
      throw new MergeBamError('INVALID_INDEX', `${cause}. Give the path of a BAM file, or leave out the index.`);
    }
    await (this.index = InputIndex.open(this.main, path));
  }

  /** Looks again after a failure, since the caller may have made an index meanwhile. */
  requireIndex(): Promise<InputIndex> {
    return (this.index ??= this.findIndex().catch((error: unknown) => {
      this.index = undefined;
      throw error;
    }));
  }

  async counts(): Promise<IndexCounts> {
    const { index, hasFailed } = await this.requireIndex();
    const { references } = this.main;
    const refuse = (): never => {
      const cause = hasFailed ? `does not match ${this.main.name}` : 'holds no counts';
      throw new MergeBamError('INVALID_INDEX', `${index.path} ${cause}. Make it again with samtools index.`);
    };
    if (hasFailed) refuse();
    const contigs = Array.from(references.lengths, (length, id) => ({
      name: references.label(id),
      length,
      ...(index.countsOf(id) ?? refuse()),
    }));
    return { contigs, unplaced: index.unplacedCount ?? refuse() };
  }

  /** An input that reads the parts of the file where `regions` lie. */
  async borrow(regions: readonly Region[]): Promise<Input> {
    const index = await this.requireIndex();
    const input = await this.takeInput();
    await index.restrict(input, regions);
    return input;
  }

  /** No read of it may be under way. */
  async release(input: Input): Promise<void> {
    if (!this.isClosed && this.idle.length < MOST_IDLE_INPUTS) return void this.idle.push(input);
    this.open.delete(input);
    await input.close();
  }

  /** Closes every input that it has lent. */
  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([...this.open].map((input) => input.close()));
  }

  /** Checking an index moves an input, so a second one does it: without an index, reading goes on where it was. */
  private async findIndex(): Promise<InputIndex> {
    const input = await this.takeInput();
    const index = await InputIndex.find(input).finally(() => this.release(input));
    return index ?? this.refuse(`has no usable one. Run samtools index on it`);
  }

  private async takeInput(): Promise<Input> {
    const { file, firstRecord, references, warn } = this.main;
    if (!file || firstRecord === undefined) this.refuse('is not a BAM file on disk. Write it as one, with an index');
    const input = this.idle.pop() ?? (await Input.open(file.reopen(), { ignoreEOF: true, warn })).input;
    input.references = references;
    this.open.add(input);
    if (this.isClosed) await input.close();
    return input;
  }

  private refuse(cause: string): never {
    const message = `Queries, sections and counts need a BAM file with an index, and ${this.main.name} ${cause}.`;
    throw new MergeBamError('INDEX_REQUIRED', message);
  }
}
