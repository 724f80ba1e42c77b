import { basename } from 'node:path';
import type { Writable } from 'node:stream';
import { type ByteSink, StreamSink } from '../../base/io/sinks/byte-sink.js';
import { MeteredSink } from '../../base/io/sinks/metered-sink.js';
import { StagedFile, type Transaction } from '../../base/io/sinks/staged-file.js';
import { fileError } from '../../base/support/errors.js';
import { refuseOption } from '../../base/support/value-checks.js';
import { replaceStart } from './replace-start.js';
import { openSidecarFile, outdatedBy } from './sidecar-files.js';
import { type HashPool, ThreadedMd5 } from './threaded-md5.js';

export interface FileSettings {
  /** The extension of the index, such as `bai`. */
  readonly indexEnding?: string;
  /** The index's path, if it is not the output's followed by `indexEnding`. */
  readonly indexFile?: string;
  /** The index may yet be dropped, so its file is opened last. */
  readonly isIndexOptional?: boolean;
  readonly md5?: boolean;
  readonly signal?: AbortSignal;
}

/** Where the finished files can be read before they are committed. */
export interface StagedPaths {
  readonly output: string;
  readonly index?: string;
  readonly md5?: string;
}

/** The bytes of a file. Each piece is valid until the next is asked for. */
type Pieces = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** A file beside the output. */
interface Sidecar {
  readonly path: string;
  open(): Promise<ByteSink>;
}

/** Opening the file early shows a name that cannot be written before the work, and not after it. */
async function sidecar(output: string, ending: string, transaction: Transaction, opensLast = false): Promise<Sidecar> {
  const open = (): Promise<ByteSink> => openSidecarFile(transaction, output, ending);
  const early = opensLast ? undefined : await open();
  return { path: output + ending, open: async () => early ?? open() };
}

async function indexSidecar(
  output: string,
  settings: FileSettings,
  transaction: Transaction,
): Promise<Sidecar | undefined> {
  const { indexEnding, indexFile, isIndexOptional } = settings;
  if (!indexEnding) return undefined;
  if (indexFile === undefined) return sidecar(output, `.${indexEnding}`, transaction, isIndexOptional);
  if (indexEnding === 'csi' && /\.bai$/i.test(indexFile))
    refuseOption(
      `The index ${indexFile} cannot be a BAI, because a contig is longer than 2^29 bases. End its name in .csi.`,
    );
  const sink = await transaction.open(indexFile);
  return { path: indexFile, open: () => Promise.resolve(sink) };
}

/** Gives the path under which it is staged. */
async function writeSidecar(file: Sidecar, pieces: Pieces): Promise<string | undefined> {
  const sink = await file.open();
  for await (const piece of pieces) await sink.write(piece);
  await sink.finish();
  return stagedPathOf(sink);
}

function stagedPathOf(sink: ByteSink): string | undefined {
  return sink instanceof StagedFile ? sink.temporaryPath : undefined;
}

/** The place for an output's bytes, whatever their format, with the files for its index and checksum. */
export class OutputFiles {
  md5: string | undefined;
  private readonly stagedSidecars: { index?: string; md5?: string } = {};

  private constructor(
    /** Takes the output's bytes. */
    readonly sink: MeteredSink,
    private readonly destination: ByteSink,
    private index: Sidecar | undefined,
    private readonly checksum: { readonly file: Sidecar; hash: ThreadedMd5 } | undefined,
    private readonly pool: HashPool,
    private readonly signal: AbortSignal | undefined,
  ) {}

  static async open(
    target: string | Writable,
    settings: FileSettings,
    pool: HashPool,
    transaction: Transaction,
  ): Promise<OutputFiles> {
    const { md5, signal } = settings;
    const destination =
      typeof target === 'string'
        ? await transaction.open(target)
        : transaction.adopt(new StreamSink('the stream', target, signal));
    const { name } = destination;
    const index = await indexSidecar(name, settings, transaction);
    const checksum = md5 ? { file: await sidecar(name, '.md5', transaction), hash: new ThreadedMd5(pool) } : undefined;
    return new OutputFiles(new MeteredSink(destination, checksum?.hash), destination, index, checksum, pool, signal);
  }

  get indexPath(): string | undefined {
    return this.index?.path;
  }

  /** Gives up an optional index, because records are out of order. Tells whether there still was one. */
  dropIndex(): boolean {
    const hadIndex = this.index !== undefined;
    this.index = undefined;
    return hadIndex;
  }

  /** This is known only for an output that is a regular file. */
  get staged(): StagedPaths {
    return { output: stagedPathOf(this.destination) ?? this.destination.name, ...this.stagedSidecars };
  }

  /** The sidecar files of the file that this one replaces. */
  obsoletePaths(): string[] {
    return this.destination instanceof StagedFile ? outdatedBy(this.destination.name) : [];
  }

  /** Puts `start` in place of the first `oldSize` bytes of a staged file. */
  async replaceStart(oldSize: number, start: Uint8Array): Promise<void> {
    const { checksum, staged } = this;
    if (checksum) checksum.hash = new ThreadedMd5(this.pool);
    try {
      this.sink.size = await replaceStart(staged.output, oldSize, start, checksum?.hash, this.signal);
    } catch (error) {
      throw fileError('write', this.destination.name, error);
    }
  }

  /** Call this once the output is finished. `makeIndex` is called only where an index is still wanted. */
  async writeSidecars(makeIndex: (() => Pieces) | undefined): Promise<void> {
    const { index, checksum } = this;
    if (index && makeIndex) this.stagedSidecars.index = await writeSidecar(index, makeIndex());
    if (!checksum) return;
    this.md5 = await checksum.hash.digest();
    const line = md5sumLine(this.md5, basename(this.destination.name));
    this.stagedSidecars.md5 = await writeSidecar(checksum.file, [Buffer.from(line)]);
  }
}

/** md5sum marks a line whose name has escapes with a backslash before it. */
function md5sumLine(digest: string, name: string): string {
  const escaped = name.replaceAll('\\', '\\\\').replaceAll('\n', '\\n');
  return `${escaped === name ? '' : '\\'}${digest}  ${escaped}\n`;
}
