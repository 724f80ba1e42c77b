import { fstatSync, type Stats, statSync } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import type { ByteSource } from './byte-source.js';
import { fileError, MergeBamError } from '../../support/errors.js';
import { InputHandle, openFile, readSome } from '../handles.js';

/** A regular file, which can be read at any position. */
export class FileSource implements ByteSource {
  position = 0;
  readonly size: number;
  private readonly handle = new InputHandle(() => this.openSameFile());
  private closed = false;

  constructor(
    readonly path: string,
    private readonly stats: Stats,
    readonly name = path,
  ) {
    this.size = stats.size;
  }

  /** A second source at the start of the same file. Reading it fails if the file has been replaced. */
  reopen(): FileSource {
    return new FileSource(this.path, this.stats, this.name);
  }

  async read(target: Uint8Array): Promise<number> {
    const length = await this.readAt(target, this.position);
    this.position += length;
    return length;
  }

  async readAt(target: Uint8Array, position: number): Promise<number> {
    const length = Math.max(0, Math.min(target.length, this.size - position));
    if (length === 0) return 0;
    try {
      await this.handle.use(async (handle) => {
        for (let done = 0; done < length;) {
          const bytesRead = await readSome(handle, target.subarray(done, length), position + done);
          if (bytesRead === 0) throw this.changed();
          done += bytesRead;
        }
        // A file that is still being written has grown since it was opened.
        if (position + length === this.size) this.checkUnchanged(handle);
      });
    } catch (error) {
      throw fileError('read', this.name, error);
    }
    return length;
  }

  unread(bytes: Uint8Array): void {
    this.position -= bytes.length;
  }

  /** Fails unless the path still names this file, with its size and time. It works after `close` too. */
  confirmUnchanged(): void {
    let now: Stats | undefined;
    try {
      now = statSync(this.path, { throwIfNoEntry: false });
    } catch (error) {
      throw fileError('read', this.name, error);
    }
    if (!now) throw this.changed('was moved or deleted', 'Put it back and run again');
    if (now.ino !== this.stats.ino) throw this.changed('was replaced by another file');
    if (now.size !== this.size || now.mtimeMs !== this.stats.mtimeMs) throw this.changed();
  }

  close(): Promise<void> {
    this.closed = true;
    return this.handle.release();
  }

  private async openSameFile(): Promise<FileHandle> {
    if (this.closed) throw new MergeBamError('INVALID_STATE', `${this.name} has been closed.`);
    const handle = await openFile(this.path, 'r');
    try {
      this.checkUnchanged(handle);
    } catch (error) {
      await handle.close();
      throw error;
    }
    return handle;
  }

  /** With thousands of inputs this is done for every read, and waiting for a thread would take longer than the call. */
  private checkUnchanged({ fd }: FileHandle): void {
    const { ino, size } = fstatSync(fd);
    if (ino !== this.stats.ino || size !== this.size) throw this.changed();
  }

  private changed(how = 'changed', remedy = 'Run again once it is complete'): MergeBamError {
    return new MergeBamError('IO_ERROR', `${this.name} ${how} while it was being read. ${remedy}.`);
  }
}
