import { MergeBamError } from '../../base/support/errors.js';
import type { Region } from '../../formats/indexes/regions.js';
import { BamInputIndex } from '../../pipeline/input/bam-input-index.js';
import { findIndex, openIndex } from '../../pipeline/input/find-index.js';
import type { InputIndex } from '../../pipeline/input/input-index.js';
import { Input, type InputOptions } from '../../pipeline/input/input.js';

/** One contig's row in the output of `samtools idxstats`. */
export interface ContigCounts {
  /** The contig's name. */
  readonly name: string;
  /** The contig's length in bases. */
  readonly length: number;
  /** The number of mapped reads. */
  readonly mapped: number;
  /** The number of unmapped reads that are placed on this contig, usually at their mate's position. */
  readonly unmapped: number;
}

/** The read counts in an index, as `samtools idxstats` prints them. */
export interface IndexCounts {
  /** The counts for each contig, in the order of the header. */
  readonly contigs: ContigCounts[];
  /** The number of reads that have no contig. */
  readonly unplaced: number;
}

/** Opening an input reads its header, so a few inputs are kept open for later queries. */
const MOST_IDLE_INPUTS = 8;

/** A reader's file and its index. Each query borrows its own input, so that it has its own position in the file. */
export class IndexedFile {
  private index: Promise<InputIndex> | undefined;
  private readonly idle: Input[] = [];
  private readonly open = new Set<Input>();
  private isClosed = false;

  /** `options` are those that `main` was opened with. */
  constructor(
    private readonly main: Input,
    private readonly options: InputOptions,
  ) {}

  /** Uses the index at `path` instead of searching for one. The main input must be at its first record. */
  async useIndex(path: string): Promise<void> {
    if (!(this.main.file ?? this.main.indexableFile)) {
      const cause = `${path} cannot be the index of ${this.main.name}, which can only be read from start to end`;
      throw new MergeBamError(
        'INVALID_INDEX',
        `${cause}. Give the path of a BAM or CRAM file, or leave out the index.`,
      );
    }
    await (this.index = openIndex(this.main, path));
  }

  /** Finds the index. A failure is not cached, because the caller may create the index and try again. */
  requireIndex(): Promise<InputIndex> {
    return (this.index ??= this.searchForIndex().catch((error: unknown) => {
      this.index = undefined;
      throw error;
    }));
  }

  async counts(): Promise<IndexCounts> {
    const found = this.main.isCram ? undefined : await this.requireIndex();
    if (!(found instanceof BamInputIndex)) {
      const cause = `${this.main.name} is a CRAM file, and a .crai does not contain read counts`;
      throw new MergeBamError(
        'INDEX_REQUIRED',
        `${cause}. Read the file and use \`statistics\`, or run samtools idxstats.`,
      );
    }
    const { index, hasFailed } = found;
    const { references } = this.main;
    const refuse = (): never => {
      const cause = hasFailed ? `does not match ${this.main.name}` : 'does not contain read counts';
      throw new MergeBamError('INVALID_INDEX', `${index.path} ${cause}. Rebuild it with samtools index.`);
    };
    if (hasFailed) refuse();
    const contigs = Array.from(references.lengths, (length, id) => ({
      name: references.label(id),
      length,
      ...(index.countsOf(id) ?? refuse()),
    }));
    return { contigs, unplaced: index.unplacedCount ?? refuse() };
  }

  /** Returns an input that reads only the parts of the file that can contain `regions`. */
  async borrow(regions: readonly Region[]): Promise<Input> {
    const index = await this.requireIndex();
    const input = await this.takeInput();
    await index.restrict(input, regions);
    return input;
  }

  /** Takes back a borrowed input, on which no read may be in progress. */
  async release(input: Input): Promise<void> {
    // This ends the samtools of a query that was not read to its end.
    await input.cram?.restrictTo([]);
    if (!this.isClosed && this.idle.length < MOST_IDLE_INPUTS) return void this.idle.push(input);
    this.open.delete(input);
    await input.close();
  }

  /** Closes every input that was opened for a query. */
  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([...this.open].map((input) => input.close()));
  }

  /** Checking an index seeks in the file, so a second input does it and the main input keeps its position. */
  private async searchForIndex(): Promise<InputIndex> {
    const input = await this.takeInput();
    const index = await findIndex(input).finally(() => this.release(input));
    return index ?? this.refuse('has no usable index. Run samtools index on it');
  }

  private async takeInput(): Promise<Input> {
    const { indexableFile: file, references } = this.main;
    if (!file) this.refuse('is not a BAM or CRAM 3 file on disk. Write it to an indexed BAM file first');
    const input = this.idle.pop() ?? (await Input.open(file.reopen(), this.options)).input;
    input.references = references;
    this.open.add(input);
    if (this.isClosed) await input.close();
    return input;
  }

  private refuse(cause: string): never {
    const message = `Queries, sections and counts need a file with an index, and ${this.main.name} ${cause}.`;
    throw new MergeBamError('INDEX_REQUIRED', message);
  }
}
