import type { BatchReader } from '../pipeline/read/batch-reader.js';
import type { Region } from '../formats/indexes/regions.js';
import { type ByteString, fromByteString } from '../base/support/bytes.js';
import { readGroupLine } from './read-groups/group-fields.js';
import type { Header } from '../formats/header/header-lines.js';
import type { Feed } from './feed.js';
import { regionsOf, selectRecords } from './input-selection.js';
import { InputSet } from './input-set.js';
import type { Job } from './job.js';
import type { SourcedLine } from './headers/line-comparison.js';
import { commandOf } from './options/own-command.js';
import { packageVersion } from '../base/support/package-files.js';

/** Takes a job from its inputs' names to a feed of records and the header that they need. */
export class Preparation {
  private inputs: InputSet;
  private regions: readonly Region[] | undefined;

  constructor(private readonly job: Job) {
    this.inputs = new InputSet(job, job.log.warn);
  }

  /** Opens the inputs and checks their headers. `withChecksum` is for the pass whose records are verified. */
  async openReaders(withChecksum: boolean): Promise<BatchReader[]> {
    const contigs = await this.inputs.open();
    this.regions ??= await regionsOf(this.job.options, contigs.references);
    const selection = await selectRecords(this.job, this.inputs.inputs, contigs, this.regions);
    return this.inputs.readers(contigs, selection, withChecksum);
  }

  /** For a second pass, which has nothing new to warn of. */
  async startOver(): Promise<void> {
    await this.inputs.close();
    this.inputs = new InputSet(this.job, () => undefined);
  }

  /** The header so far. */
  get header(): Header {
    return this.inputs.header.finish();
  }

  addListedGroups(): void {
    const remedy = 'Choose another ID in the list, or use --replaceRG to drop the @RG lines of the inputs.';
    const rows = this.job.sources.flatMap(({ row }) => row ?? []);
    this.addGroups(
      rows.map(({ row, fields }) => ({ line: readGroupLine(fields), source: `row ${row} of the list` })),
      remedy,
    );
  }

  addGroups(lines: readonly SourcedLine[], remedy: string): void {
    for (const offered of lines) if (this.inputs.header.addReadGroup(offered, remedy)) this.announce(offered.line);
  }

  /** Completes the header. */
  feed(readers: readonly BatchReader[]): Feed {
    const { header, changedTags } = this.inputs;
    if (this.job.options.addPG) header.addLine(header.programs.ownLine(packageVersion(), commandOf(this.job.options)));
    return { header: header.finish(), readers, tallies: readers.map(({ tally }) => tally), inOrder: true, changedTags };
  }

  close(): Promise<void> {
    return this.inputs.close();
  }

  private announce(line: ByteString): void {
    this.job.log.info(`Adding a header line - ${fromByteString(line)}`);
  }
}
