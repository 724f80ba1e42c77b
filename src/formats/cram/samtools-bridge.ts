import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { abortable, inBackground } from '../../base/support/abort.js';
import { type ByteSink, StreamSink } from '../../base/io/sinks/byte-sink.js';
import { type ByteSource, piecesOf } from '../../base/io/sources/byte-source.js';
import { MergeBamError, messageOf, systemCode } from '../../base/support/errors.js';
import { statInput } from '../../base/io/sources/open-source.js';
import { StreamSource } from '../../base/io/sources/stream-source.js';

export interface CramOptions {
  /** The FASTA file that CRAM is compressed against. */
  readonly reference?: string;
  readonly ignoreEOF?: boolean;
  /** Gives only the tags that are stored, where samtools would work out MD and NM for every read. */
  readonly storedTagsOnly?: boolean;
  readonly signal?: AbortSignal;
  readonly warn?: (message: string) => void;
}

const MESSAGES_KEPT = 2000;
const NOWHERE = '/dev/null/none';

/** htslib downloads a reference that it lacks. It gets no search path, no URL plug-ins and a proxy that cannot work. */
function offlineEnvironment(): NodeJS.ProcessEnv {
  const proxies = ['http', 'https', 'ftp', 'ftps', 'all'].map((scheme) => [`${scheme}_proxy`, 'offline://'] as const);
  const unset = { no_proxy: undefined, NO_PROXY: undefined };
  return {
    ...process.env,
    ...Object.fromEntries(proxies),
    ...unset,
    REF_PATH: NOWHERE,
    REF_CACHE: NOWHERE,
    HTS_PATH: NOWHERE,
  };
}

/** One `samtools view` between two pipes. */
class Samtools {
  private messages = '';
  private readonly exit: Promise<unknown[]>;

  private constructor(
    readonly child: ChildProcessWithoutNullStreams,
    private readonly purpose: string,
    private readonly options: CramOptions,
  ) {
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      this.messages = (this.messages + text).slice(-MESSAGES_KEPT);
    });
    this.exit = inBackground(once(child, 'close'));
  }

  static async start(args: string[], purpose: string, options: CramOptions): Promise<Samtools> {
    const { reference } = options;
    if (reference !== undefined) statInput(reference);
    // An absolute path cannot be taken for an option or a URL.
    const referenceArgs = reference === undefined ? [] : ['--reference', resolve(reference)];
    const child = spawn('samtools', ['view', '--no-PG', ...args, ...referenceArgs, '-'], { env: offlineEnvironment() });
    try {
      await once(child, 'spawn');
    } catch (cause) {
      const why = systemCode(cause) === 'ENOENT' ? 'samtools was not found on PATH' : messageOf(cause);
      const message = `Cannot ${purpose}: CRAM needs samtools, and ${why}. Install samtools, or load its module.`;
      throw new MergeBamError('SAMTOOLS_MISSING', message, { cause });
    }
    return new Samtools(child, purpose, options);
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
    const remedy = 'Check that the file is whole, and that --reference is the FASTA that its reads were aligned to.';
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

/** The uncompressed BAM that a CRAM source stands for. */
export async function decodeCram(source: ByteSource, options: CramOptions): Promise<ByteSource> {
  const args = ['-u', ...(options.storedTagsOnly ? ['--input-fmt-option', 'decode_md=0'] : [])];
  const samtools = await Samtools.start(args, `read ${source.name}`, options);
  let readFailure: MergeBamError | undefined;
  pipeline(piecesOf(source), samtools.child.stdin).catch((error: unknown) => {
    // A broken pipe means that samtools has failed, and it says why.
    if (error instanceof MergeBamError) readFailure = error;
  });
  async function* bam(): AsyncGenerator<Uint8Array> {
    yield* samtools.child.stdout as AsyncIterable<Uint8Array>;
    if (readFailure) throw readFailure;
    await samtools.succeed();
  }
  const release = (): Promise<void> => samtools.stop().then(() => source.close());
  return new StreamSource(source.name, bam(), { signal: options.signal, readAhead: 2 ** 20, release });
}

/** A sink for BAM that writes CRAM to `destination`. */
export async function encodeCram(
  destination: ByteSink,
  options: CramOptions & { level?: number; threads: number },
): Promise<ByteSink> {
  // Without these, samtools drops MD and NM tags that it could work out again.
  const settings = ['store_md=1', 'store_nm=1', ...(options.level === undefined ? [] : [`level=${options.level}`])];
  const args = ['-C', `-@${options.threads - 1}`, ...settings.flatMap((setting) => ['--output-fmt-option', setting])];
  const samtools = await Samtools.start(args, `write ${destination.name}`, options);
  const input = new StreamSink(destination.name, samtools.child.stdin);
  const copied = inBackground(
    (async (): Promise<void> => {
      for await (const piece of samtools.child.stdout as AsyncIterable<Uint8Array>) await destination.write(piece);
    })(),
  );
  const complete = async (): Promise<void> => {
    await abortable(copied, options.signal);
    await samtools.succeed();
  };
  /** A failure further on is the cause of one in feeding samtools. */
  const feed = (step: Promise<void>): Promise<void> =>
    abortable(step, options.signal).catch((error: Error) => complete().then(() => Promise.reject(error)));
  return {
    name: destination.name,
    write: (bytes) => feed(input.write(bytes)),
    finish: () =>
      feed(input.finish())
        .then(complete)
        .then(() => destination.finish()),
    abandon: () => samtools.stop(),
  };
}
