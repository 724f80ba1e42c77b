import { createReadStream } from 'node:fs';
import { type FileHandle, mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { ByteSink } from './byte-sink.js';
import type { ByteSource } from '../sources/byte-source.js';
import { fileError } from '../../support/errors.js';
import { openFile } from '../handles.js';
import { StreamSource } from '../sources/stream-source.js';
import { removeTemporary, temporaryPathBeside } from '../temporary.js';

const SMALLEST_PART = 2 ** 20;
/** Each part is this fraction of the size so far, which keeps the number of parts small. */
const PARTS_OF_WHOLE = 256;

/**
 * A temporary file that is written once and read once. It is kept in parts, each removed as soon as it has
 * been read, so it frees disk space as fast as the output takes it.
 */
export class TemporaryCopy implements ByteSink {
  readonly name: string;
  private readonly folder: string;
  private readonly parts: string[] = [];
  private handle: FileHandle | undefined;
  private size = 0;
  private partEnd = 0;

  constructor(besidePath: string) {
    this.folder = temporaryPathBeside(besidePath);
    this.name = `the temporary copy ${this.folder}`;
  }

  async write(bytes: Uint8Array): Promise<void> {
    try {
      if (!this.handle || this.size >= this.partEnd) this.handle = await this.startPart();
      await this.handle.appendFile(bytes);
      this.size += bytes.length;
    } catch (error) {
      throw fileError('write', this.name, error);
    }
  }

  async finish(): Promise<void> {
    await this.handle?.close().catch((error: unknown) => Promise.reject(fileError('write', this.name, error)));
  }

  async abandon(): Promise<void> {
    await this.finish().catch(() => undefined);
    removeTemporary(this.folder);
  }

  readBack(): ByteSource {
    return new StreamSource(this.name, this.drain(), { readAhead: 4 * SMALLEST_PART });
  }

  private async startPart(): Promise<FileHandle> {
    await (this.handle ? this.handle.close() : mkdir(this.folder, { mode: 0o700 }));
    const part = join(this.folder, String(this.parts.length));
    this.parts.push(part);
    this.partEnd = this.size + Math.max(SMALLEST_PART, this.size / PARTS_OF_WHOLE);
    return openFile(part, 'wx');
  }

  private async *drain(): AsyncGenerator<Uint8Array> {
    for (const part of this.parts) {
      yield* createReadStream(part, { highWaterMark: SMALLEST_PART / 4 }) as AsyncIterable<Uint8Array>;
      await rm(part);
    }
  }
}
