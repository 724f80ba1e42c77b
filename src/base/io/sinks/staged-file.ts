import { closeSync, fsyncSync, openSync, mkdirSync, renameSync, rmdirSync, rmSync, statSync } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { inBackground } from '../../support/abort.js';
import { type ByteSink, PipeSink } from './byte-sink.js';
import { fileError, MergeBamError, orNothing, systemCode } from '../../support/errors.js';
import { openFile, writeAt } from '../handles.js';
import { isLauncherKilled } from '../launcher.js';
import { inRealFolder, isStandardStream, isWrittenThrough, realTarget, refuseProtected } from '../paths.js';
import { removeTemporary, temporaryPathBeside } from '../temporary.js';
import { inheritAccess, OWNER_ONLY } from './access.js';

/** A background flush starts after this many bytes, so that little is left to wait for at the end. */
const FLUSH_INTERVAL = 16 * 2 ** 20;
/** Any further files of a transaction are opened for each write, so that thousands fit within `ulimit -n`. */
const MOST_KEPT_OPEN = 12;
const MOST_HELD_BYTES = 1024;

/** A file written under a temporary name. It is renamed to its target when the transaction commits. */
export class StagedFile implements ByteSink {
  private size = 0;
  private unflushed = 0;
  private flush: Promise<void> = Promise.resolve();
  private flushing = false;
  /** The first bytes of a file that is not kept open. They are written with the next, which saves opening it for them. */
  private start: Uint8Array | undefined;

  private constructor(
    readonly name: string,
    readonly target: string,
    readonly temporaryPath: string,
    private readonly handle: FileHandle | undefined,
  ) {}

  /** `path` is the name in messages, and `target` is the file that it resolves to. */
  static async create(path: string, target: string, staysOpen: boolean, family?: string): Promise<StagedFile> {
    const temporaryPath = temporaryPathBeside(target, family);
    let handle: FileHandle | undefined;
    try {
      const older = statSync(target, { throwIfNoEntry: false });
      if (older?.isDirectory() || path.endsWith('/')) {
        throw new MergeBamError('IO_ERROR', `Cannot write ${path}: it is a folder. Give the path of a file.`);
      }
      refuseProtected(path);
      // For thousands of files, waiting for each step would take longer than the steps themselves.
      const descriptor = older || staysOpen ? undefined : orNothing(() => openSync(temporaryPath, 'wx'));
      if (descriptor !== undefined) {
        closeSync(descriptor);
        return new StagedFile(path, target, temporaryPath, undefined);
      }
      handle = await openFile(temporaryPath, 'wx', older && OWNER_ONLY);
      if (older) await inheritAccess(handle, temporaryPath, { path: target, stats: older });
      if (!staysOpen) await handle.close();
      return new StagedFile(path, target, temporaryPath, staysOpen ? handle : undefined);
    } catch (error) {
      await handle?.close().catch(() => undefined);
      removeTemporary(temporaryPath);
      throw fileError('write', path, error);
    }
  }

  async write(bytes: Uint8Array): Promise<void> {
    try {
      if (!this.handle && this.size + bytes.length <= MOST_HELD_BYTES)
        this.start = Buffer.concat([this.start ?? new Uint8Array(), bytes]);
      else await this.withHandle((handle) => writeAt(handle, bytes, this.size));
      this.size += bytes.length;
      this.unflushed += bytes.length;
      if (!this.handle || this.unflushed < FLUSH_INTERVAL || this.flushing) return;
      await this.flush;
      this.unflushed = 0;
      this.flushing = true;
      const flush = this.handle.datasync().catch(ignoreIfCannotFlush);
      this.flush = inBackground(flush.finally(() => (this.flushing = false)));
    } catch (error) {
      throw fileError('write', this.name, error);
    }
  }

  async finish(): Promise<void> {
    try {
      await this.flush;
      await this.withHandle((handle) => handle.sync().catch(ignoreIfCannotFlush));
      await this.handle?.close();
    } catch (error) {
      throw fileError('write', this.name, error);
    }
  }

  async abandon(): Promise<void> {
    await this.handle?.close().catch(() => undefined);
    removeTemporary(this.temporaryPath);
  }

  private async withHandle(work: (handle: FileHandle) => Promise<void>): Promise<void> {
    if (this.handle) return work(this.handle);
    const handle = await openFile(this.temporaryPath, 'r+');
    try {
      if (this.start) await writeAt(handle, this.start, 0);
      this.start = undefined;
      await work(handle);
    } finally {
      await handle.close();
    }
  }
}

/** Outputs that appear together or not at all. */
export class Transaction {
  /** If it is set, a later run finds the temporary files by this name, and not by their own. */
  family: string | undefined;
  private readonly sinks: ByteSink[] = [];
  /** Each comes after the folder that holds it. */
  private readonly newFolders: string[] = [];

  constructor(private readonly signal?: AbortSignal) {}

  /** Stages a file. Pipes and devices are written directly. Without `followsLink`, a link is replaced. */
  async open(path: string, { followsLink = true } = {}): Promise<ByteSink> {
    if (isStandardStream(path)) return this.adopt(PipeSink.standardOutput(this.signal));
    if (isWrittenThrough(path)) return this.adopt(await PipeSink.open(path, this.signal));
    const target = followsLink ? realTarget(path) : inRealFolder(path);
    return this.adopt(await StagedFile.create(path, target, this.sinks.length < MOST_KEPT_OPEN, this.family));
  }

  /** Makes a folder and any missing ones above it. They are removed again if they stay empty. */
  makeFolder(path: string): void {
    const folder = resolve(path);
    if (orNothing(() => statSync(folder))?.isDirectory()) return;
    this.makeFolder(dirname(folder));
    attempt('make the folder', path, () => mkdirSync(folder, { recursive: true }));
    this.newFolders.push(folder);
  }

  adopt<Sink extends ByteSink>(sink: Sink): Sink {
    this.sinks.push(sink);
    return sink;
  }

  /**
   * Renames the finished files, in the order in which they were opened. The `obsolete` files are removed first, so
   * that a crash cannot leave an old index beside a new file. It is synchronous, so that no signal interrupts it.
   */
  commit(obsolete: readonly string[] = []): void {
    const files = this.sinks.filter((sink) => sink instanceof StagedFile);
    if (isLauncherKilled()) throw new MergeBamError('ABORTED', 'Stopped by SIGKILL before the output was complete.');
    for (const file of files) refuseProtected(file.name);
    // A link to one of the new files is still valid.
    const staysRight = (path: string): boolean =>
      realTarget(path) !== inRealFolder(path) && files.some((file) => file.target === realTarget(path));
    for (const path of obsolete.filter((path) => !staysRight(path)))
      attempt('remove the outdated', path, () => rmSync(path, { force: true }));
    for (const file of files) attempt('write', file.name, () => renameSync(file.temporaryPath, file.target));
    for (const folder of new Set(
      [...files.map(({ target }) => target), ...this.newFolders].map((path) => dirname(path)),
    ))
      attempt('flush the folder', folder, () => flushFolder(folder));
  }

  /** Removes whatever has not been committed. */
  async close(): Promise<void> {
    for (const sink of this.sinks.splice(0).reverse()) await sink.abandon();
    for (const folder of this.newFolders.splice(0).reverse()) orNothing(() => rmdirSync(folder));
  }
}

export async function writeWhole(sink: ByteSink, contents: Uint8Array | string): Promise<void> {
  await sink.write(typeof contents === 'string' ? Buffer.from(contents) : contents);
  await sink.finish();
}

/** Writes a small file, all or nothing. */
export async function replaceFile(path: string, contents: string): Promise<void> {
  const transaction = new Transaction();
  try {
    await writeWhole(await transaction.open(path), contents);
    transaction.commit();
  } finally {
    await transaction.close();
  }
}

function attempt(action: string, path: string, step: () => void): void {
  try {
    step();
  } catch (error) {
    throw fileError(action, path, error);
  }
}

/** The errors of file systems that do not support fsync, such as some FUSE and network file systems. */
const CANNOT_FLUSH = ['EINVAL', 'ENOTSUP', 'ENOSYS'];
/** A writable folder may be unreadable, and not every system can flush a folder. */
const CANNOT_FLUSH_FOLDER = [...CANNOT_FLUSH, 'EACCES', 'EPERM', 'EISDIR', 'EBADF'];

/** Any other failure may mean that bytes were lost on their way to the disk. */
function ignoreIfCannotFlush(error: unknown): void {
  if (!CANNOT_FLUSH.includes(systemCode(error) ?? '')) throw error;
}

/** Flushes a folder's entries to disk, so that a rename survives a power failure. */
function flushFolder(folder: string): void {
  try {
    const fd = openSync(folder, 'r');
    try {
      fsyncSync(fd);
    } finally {
      closeSync(fd);
    }
  } catch (error) {
    if (!CANNOT_FLUSH_FOLDER.includes(systemCode(error) ?? '')) throw error;
  }
}
