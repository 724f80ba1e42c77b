import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { finished } from 'node:stream/promises';
import { abortable, inBackground } from '../../../base/support/abort.js';
import { MergeBamError, messageOf, systemCode } from '../../../base/support/errors.js';
import { offlineEnvironment } from './environment.js';

export interface SamtoolsOptions {
  readonly ignoreEOF?: boolean;
  readonly signal?: AbortSignal;
  readonly warn?: (message: string) => void;
}

const MESSAGES_KEPT = 2000;

const USUAL_REMEDY = 'Check that the file is whole, and that --reference is the FASTA that its reads were aligned to.';
/** All that samtools says of a read whose @RG line is gone. */
const NO_CAUSE_GIVEN = 'samtools view: error reading file "-"';
const LOST_LINES_REMEDY =
  'If @RG lines were taken from its header, first write it alone to a new CRAM, with --readGroup or --mode flowcell-lane.';

const IN_GROUPS = 'or merge the CRAM files in smaller groups: each takes a samtools process and three pipes';
const SHORTAGES: Partial<Record<string, string>> = {
  EMFILE: `too many files are open. Raise \`ulimit -n\`, ${IN_GROUPS}`,
  ENFILE: `the system has too many files open. Try again later, ${IN_GROUPS}`,
  EAGAIN: `no more processes are allowed. Raise \`ulimit -u\`, ${IN_GROUPS}`,
  ENOMEM: `there is no memory for another process. Ask for more, ${IN_GROUPS}`,
};

/** One samtools command between two pipes. */
export class Samtools {
  private messages = '';
  private readonly exit: Promise<unknown[]>;

  private constructor(
    readonly child: ChildProcessWithoutNullStreams,
    private readonly purpose: string,
    private readonly options: SamtoolsOptions,
  ) {
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      this.messages = (this.messages + text).slice(-MESSAGES_KEPT);
    });
    // Whoever writes learns of a broken pipe from that write.
    child.stdin.on('error', () => undefined);
    this.exit = inBackground(once(child, 'close'));
  }

  /** `purpose` follows "Cannot" in a message. */
  static async start(args: string[], purpose: string, options: SamtoolsOptions): Promise<Samtools> {
    try {
      // A session of its own, so that a closing terminal does not end it under nohup.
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

  /** Gives it all of its input, or as much as comes and is taken. `succeed` tells why a pipe broke. */
  async feed(pieces: Iterable<Uint8Array> | AsyncIterable<Uint8Array>): Promise<void> {
    try {
      for await (const piece of pieces) await this.write(piece);
      await this.endInput();
    } catch {
      this.child.stdin.destroy();
    }
  }

  /** Waits for its end, and makes its failure ours. */
  async succeed(): Promise<void> {
    const [status, signal] = await abortable(this.exit, this.options.signal);
    const said = this.messages.trim().replace(/\s*\n\s*/g, '; ');
    // samtools only warns of a CRAM that was cut between two containers.
    const isTruncated = /EOF marker is absent/.test(said) && !this.options.ignoreEOF;
    if (status === 0 && !isTruncated)
      return said ? this.options.warn?.(`samtools, asked to ${this.purpose}: ${said}`) : undefined;
    const cause = `samtools ended with status ${String(status ?? signal)}${said && ` and said: ${said}`}`;
    const remedy = said.startsWith(NO_CAUSE_GIVEN) ? `${USUAL_REMEDY} ${LOST_LINES_REMEDY}` : USUAL_REMEDY;
    throw new MergeBamError(
      status === 0 ? 'TRUNCATED' : 'SAMTOOLS_FAILED',
      `Cannot ${this.purpose}: ${cause}. ${remedy}`,
    );
  }

  /** Killed, it writes no end marker. */
  async stop(): Promise<void> {
    this.child.kill('SIGKILL');
    for (const stream of [this.child.stdin, this.child.stdout, this.child.stderr]) stream.destroy();
    await this.exit.catch(() => undefined);
  }
}

function startFailure(purpose: string, cause: unknown): MergeBamError {
  const shortage = SHORTAGES[systemCode(cause) ?? ''];
  if (shortage) {
    return new MergeBamError('IO_ERROR', `Cannot ${purpose}: samtools cannot start, as ${shortage}.`, { cause });
  }
  const why = systemCode(cause) === 'ENOENT' ? 'samtools was not found on PATH' : messageOf(cause);
  const message = `Cannot ${purpose}: CRAM needs samtools, and ${why}. Install samtools, or load its module.`;
  return new MergeBamError('SAMTOOLS_MISSING', message, { cause });
}
