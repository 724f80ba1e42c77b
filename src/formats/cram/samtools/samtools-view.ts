import type { PipeOptions } from '../../../base/io/sources/pipe-source.js';
import { toByteString } from '../../../base/support/bytes.js';
import type { CramIndex } from '../cram-index.js';
import type { ContigSources, CramAction } from '../reference/contig-sources.js';
import { ReferenceCheck } from '../reference/reference-check.js';
import { SamtoolsReference } from '../reference/samtools-reference.js';
import { Samtools, type SamtoolsOptions } from './samtools.js';

export interface CramOptions extends SamtoolsOptions {
  /** The FASTA file that CRAM is compressed against. */
  readonly reference?: string;
  /** Collects the index entries of the slices as they pass. */
  readonly cramIndex?: CramIndex;
  /** Takes lines for the log. */
  readonly info?: (message: string) => void;
}

const READ_AHEAD = 2 ** 20;
/** samtools 1.17 and later compare M5 when they write, and may stop before any container has started our check. */
const REFUSED_CONTIG = /M5 tag discrepancy for reference '(\S+)'/;

/** A `samtools view` that reads or writes one CRAM, with the reference that was chosen for it. */
export class SamtoolsView {
  readonly check: ReferenceCheck;

  private constructor(
    readonly samtools: Samtools,
    readonly reference: SamtoolsReference,
    contigs: ContigSources,
    private readonly options: CramOptions,
  ) {
    this.check = new ReferenceCheck(contigs);
  }

  static async start(
    args: readonly string[],
    action: CramAction,
    contigs: ContigSources,
    options: CramOptions,
  ): Promise<SamtoolsView> {
    const reference = await SamtoolsReference.prepare(contigs, action);
    try {
      const command = ['view', '--no-PG', ...args, ...reference.args, '-'];
      const samtools = await Samtools.start(command, `${action} ${contigs.file}`, options);
      return new SamtoolsView(samtools, reference, contigs, options);
    } catch (error) {
      reference.close();
      throw error;
    }
  }

  /** For reading its output. */
  get pipeOptions(): PipeOptions {
    return { signal: this.options.signal, readAhead: READ_AHEAD };
  }

  /** Waits for samtools and for the check. If both fail, the check's message is the clearer one. */
  succeed(): Promise<void> {
    const { check } = this;
    const checkNamedContig = (failure: Error): never => {
      const name = REFUSED_CONTIG.exec(failure.message)?.[1];
      if (name !== undefined) check.add([check.contigs.header.references.idOf(toByteString(name))]);
      throw failure;
    };
    return this.samtools
      .succeed()
      .catch(checkNamedContig)
      .finally(() => check.finish(this.options.signal));
  }

  /** Waits for the check, and logs where the reference came from. Call it after the last container. */
  async confirmReference(): Promise<void> {
    await this.check.finish(this.options.signal);
    for (const line of this.check.describeSources()) this.options.info?.(line);
  }

  /** Ends samtools if it is still running. */
  async stop(): Promise<void> {
    this.check.stop();
    await this.samtools.stop();
    this.reference.close();
  }
}
