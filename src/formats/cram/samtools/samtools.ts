import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { finished } from 'node:stream/promises';
import { abortable, inBackground } from '../../../base/support/abort.js';
import { MergeBamError, messageOf, systemCode } from '../../../base/support/errors.js';
import { offlineEnvironment } from './environment.js';

export interface SamtoolsOptions {
  readonly ignoreEOF?: boolean;
  readonly signal?: AbortSignal;
  readonly warn?: (message: string) => void;
  /** If samtools succeeds, all the lines that match become this one warning. */
  readonly rewording?: { readonly lines: RegExp; readonly warning: string };
}

const MESSAGES_KEPT = 2000;
/** Newer versions say this of each contig that comes from a cache or a UR. The log already says where it came from. */
const NEEDLESS = /Reference file given, but ref '.*' not present/;

const USUAL_REMEDY =
  'Check that the file is complete, and that --reference is the FASTA file that its reads were aligned to.';
/** This is all that samtools prints for a read whose @RG line has been removed. */
const NO_CAUSE_GIVEN = 'samtools view: error reading file "-"';
const LOST_LINES_REMEDY =
  'If @RG lines were removed from its header, first write it alone to a new CRAM, with --readGroup or --mode flowcell-lane.';

const IN_BATCHES = 'or merge the CRAM files in smaller batches, because each needs a samtools process and three pipes';
const SHORTAGES: Partial<Record<string, string>> = {
  EMFILE: `too many files are open. Raise \`ulimit -n\`, ${IN_BATCHES}`,
  ENFILE: `the system has too many files open. Try again later, ${IN_BATCHES}`,
  EAGAIN: `no more processes are allowed. Raise \`ulimit -u\`, ${IN_BATCHES}`,
  ENOMEM: `there is no memory for another process. Request more memory, ${IN_BATCHES}`,
};

/** A running samtools command, with pipes for its input and output. */
export class Samtools {
  private messages = '';
  /** The messages that `rewording` does not cover. */
  private otherMessages = '';
  private isReworded = false;
  private readonly exit: Promise<unknown[]>;

  private constructor(
    readonly child: ChildProcessWithoutNullStreams,
    private readonly purpose: string,
    private readonly options: SamtoolsOptions,
  ) {
    createInterface({ input: child.stderr }).on('line', (line) => this.note(line.trim()));
    // A broken pipe is reported by the write that meets it.
    child.stdin.on('error', () => undefined);
    this.exit = inBackground(once(child, 'close'));
  }

  /** `purpose` follows "Cannot" in a message. */
  static async start(args: string[], purpose: string, options: SamtoolsOptions): Promise<Samtools> {
    try {
      // Detached, so that closing the terminal does not end it when mergeBam runs under nohup.
      const child = spawn('samtools', args, { env: offlineEnvironment(), detached: true });
      await once(child, 'spawn');
      return new Samtools(child, purpose, options);
    } catch (cause) {
      throw startFailure(purpose, cause);
    }
  }

  /** The caller may reuse `bytes` once this resolves. */
  write(bytes: Uint8Array): Promise<void> {
    return new Promise((resolve, reject) =>
      this.child.stdin.write(bytes, (error) => (error ? reject(error) : resolve())),
    );
  }

  endInput(): Promise<void> {
    return finished(this.child.stdin.end(), { readable: false });
  }

  /** Writes all of its input, and stops at the first failure. If the pipe broke, `succeed` reports why. */
  async feed(pieces: Iterable<Uint8Array> | AsyncIterable<Uint8Array>): Promise<void> {
    try {
      for await (const piece of pieces) await this.write(piece);
      await this.endInput();
    } catch {
      this.child.stdin.destroy();
    }
  }

  /** Waits until samtools ends, and throws if it failed. If it succeeded, its messages become a warning. */
  async succeed(usualRemedy = USUAL_REMEDY): Promise<void> {
    const [status, signal] = await abortable(this.exit, this.options.signal);
    const { warn, rewording } = this.options;
    const said = this.messages;
    // samtools only warns about a CRAM that is truncated between two containers.
    const isTruncated = /EOF marker is absent/.test(said) && !this.options.ignoreEOF;
    if (status === 0 && !isTruncated) {
      if (rewording && this.isReworded) warn?.(rewording.warning);
      if (this.otherMessages) warn?.(`samtools printed this when it was run to ${this.purpose}: ${this.otherMessages}`);
      return;
    }
    const cause = `samtools ended with status ${String(status ?? signal)}${said && ` and said: ${said}`}`;
    const remedy = said.startsWith(NO_CAUSE_GIVEN) ? `${usualRemedy} ${LOST_LINES_REMEDY}` : usualRemedy;
    throw new MergeBamError(
      status === 0 ? 'TRUNCATED' : 'SAMTOOLS_FAILED',
      `Cannot ${this.purpose}: ${cause}. ${remedy}`,
    );
  }

  /** Kills samtools, so that it cannot end an incomplete output with an EOF marker. */
  async stop(): Promise<void> {
    this.child.kill('SIGKILL');
    for (const stream of [this.child.stdin, this.child.stdout, this.child.stderr]) stream.destroy();
    await this.exit.catch(() => undefined);
  }

  private note(line: string): void {
    if (!line || NEEDLESS.test(line)) return;
    const after = (earlier: string): string => (earlier ? `${earlier}; ${line}` : line).slice(-MESSAGES_KEPT);
    this.messages = after(this.messages);
    if (this.options.rewording?.lines.test(line)) this.isReworded = true;
    else this.otherMessages = after(this.otherMessages);
  }
}

function startFailure(purpose: string, cause: unknown): MergeBamError {
  const shortage = SHORTAGES[systemCode(cause) ?? ''];
  if (shortage) {
    return new MergeBamError('IO_ERROR', `Cannot ${purpose}: samtools cannot start, because ${shortage}.`, { cause });
  }
  const why = systemCode(cause) === 'ENOENT' ? 'samtools was not found on PATH' : messageOf(cause);
  const message = `Cannot ${purpose}: CRAM needs samtools, but ${why}. Install samtools, or load its module.`;
  return new MergeBamError('SAMTOOLS_MISSING', message, { cause });
}
