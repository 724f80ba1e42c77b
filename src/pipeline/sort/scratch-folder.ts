import { accessSync, constants, mkdirSync, statSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { openFile, readSome, writeAt } from '../../base/io/handles.js';
import { OWNER_ONLY } from '../../base/io/sinks/access.js';
import type { ByteSink } from '../../base/io/sinks/byte-sink.js';
import { openSource } from '../../base/io/sources/open-source.js';
import { removeQuietly, removeTemporary, temporariesOf, temporaryPathBeside } from '../../base/io/temporary.js';
import { fileError, MergeBamError, messageOf, systemCode } from '../../base/support/errors.js';
import type { Level } from '../../formats/deflate/codec.js';
import { headerOfLines } from '../../formats/header/header-lines.js';
import type { References } from '../../formats/header/references.js';
import type { BatchSource } from '../merge/range-merge.js';
import { BatchReader } from '../read/batch-reader.js';
import type { DecodePool } from '../read/decode-chunk.js';
import { Input } from '../input/input.js';
import type { ReadSettings } from '../read/read-settings.js';
import type { EncodePool } from '../write/encode-range.js';
import { RangeWriter, type WriterGroup } from '../write/range-writer.js';
import { freeBuffer } from '../../base/support/buffer-pool.js';
import { type ByteBuilder, viewOf } from '../../base/support/bytes.js';
import { blockSizeAt, damagedBlock, inflateBlocks } from '../../formats/bgzf/block.js';

const OWNER_ONLY_FOLDER = 0o700;
const FULL_DISK = ['ENOSPC', 'EDQUOT', 'EFBIG'];

/** A hidden folder for records that do not fit in memory. It is made when the first file is needed. */
export class ScratchFolder {
  readonly parent: string;
  private path: string | undefined;
  private files = 0;

  /** The folder is named after `beside`, and lies next to it. Those that killed runs have left there are removed. */
  constructor(private readonly beside: string) {
    this.parent = dirname(beside);
    try {
      if (!statSync(this.parent).isDirectory()) throw new Error('it is not a folder');
      accessSync(this.parent, constants.W_OK);
    } catch (error) {
      throw this.writeError(error);
    }
    for (const { path, owner } of temporariesOf([beside])) if (owner === 'ended') removeQuietly(path);
  }

  newFile(): ScratchFile {
    try {
      if (this.path === undefined) mkdirSync((this.path = temporaryPathBeside(this.beside)), OWNER_ONLY_FOLDER);
    } catch (error) {
      throw this.writeError(error);
    }
    return new ScratchFile(join(this.path, String(++this.files)), this);
  }

  close(): Promise<void> {
    if (this.path !== undefined) removeTemporary(this.path);
    return Promise.resolve();
  }

  writeError(error: unknown): MergeBamError {
    const { code, message } = fileError('write temporary files in', this.parent, error);
    const remedy = FULL_DISK.includes(systemCode(error) ?? '') ? 'a folder with more room' : 'another folder';
    return new MergeBamError(code, `${message} Use --tmpDir to name ${remedy}.`, { cause: error });
  }
}

/** File offsets. */
export type Stretch = readonly [start: number, end: number];

/** Records in BGZF blocks, each with its CRC32. It is a BAM file, but with an empty header, which saves time. */
export class ScratchFile implements ByteSink {
  size = 0;

  constructor(
    readonly name: string,
    private readonly folder: ScratchFolder,
  ) {}

  openWriter(level: Level, pool: EncodePool, group?: WriterGroup): RangeWriter {
    return new RangeWriter(this, headerOfLines([], this.name), { format: 'bam', level, group }, pool);
  }

  /** The file is closed between writes, so that thousands can be written at once. */
  async write(bytes: Uint8Array): Promise<void> {
    try {
      const handle = await openFile(this.name, this.size === 0 ? 'wx' : 'r+', OWNER_ONLY);
      await writeAt(handle, bytes, this.size).finally(() => handle.close());
      this.size += bytes.length;
    } catch (error) {
      throw this.folder.writeError(error);
    }
  }

  finish(): Promise<void> {
    return Promise.resolve();
  }

  abandon(): Promise<void> {
    return rm(this.name, { force: true });
  }

  /** Appends the contents of the blocks in some stretches of the file to `out`. The stretches are read side by side. */
  async readBlocks(stretches: readonly Stretch[], out: ByteBuilder): Promise<void> {
    const buffer = new Uint8Array(stretches.reduce((sum, [start, end]) => sum + end - start, 0));
    let used = 0;
    const pieces = stretches.map(([start, end]) => ({ start, blocks: buffer.subarray(used, (used += end - start)) }));
    try {
      const handle = await openFile(this.name, 'r');
      const reading = pieces.map(({ start, blocks }) => readSome(handle, blocks, start));
      await Promise.allSettled(reading).finally(() => handle.close());
      for (const [index, { start, blocks }] of pieces.entries()) {
        if ((await reading[index]) < blocks.length) throw new MergeBamError('TRUNCATED', `${this.name} is too short`);
        requireWholeBlocks(blocks, this.name, start);
        inflateBlocks(blocks, out, this.name, start);
      }
      freeBuffer(buffer);
    } catch (error) {
      throw this.readError(error);
    }
  }

  /** Gives the records once, and then removes the file. A pass that only counts leaves it for the next. */
  readBack(
    references: References,
    settings: Omit<ReadSettings, 'order'>,
    pool: DecodePool,
    chunkSize?: number,
  ): ScratchReader {
    let input: Input | undefined;
    let reader: BatchReader | undefined;
    const open = async (): Promise<BatchReader> => {
      ({ input } = await Input.open(await openSource(this.name), {}));
      input.references = references;
      return new BatchReader(input, { ...settings, order: 'none' }, pool, chunkSize);
    };
    const close = async (): Promise<void> => {
      await input?.close();
      if (!settings.onlyCounts) await this.abandon();
    };
    const next: BatchSource['next'] = async (ahead) => {
      const batch = await (reader ??= await open()).next(ahead);
      if (!batch) await close();
      return batch;
    };
    return {
      next: (ahead) => next(ahead).catch((error: unknown) => Promise.reject(this.readError(error))),
      prepare: () => reader?.prepare(),
      close,
    };
  }

  private readError(error: unknown): MergeBamError {
    const cause = `A temporary file in ${this.folder.parent} was damaged or removed before it was read back`;
    const remedy = 'The inputs are not affected. Check the disk, or use --tmpDir to name another folder.';
    const [detail] = messageOf(error).split('. ');
    const code = error instanceof MergeBamError ? error.code : 'IO_ERROR';
    return new MergeBamError(code, `${cause} (${detail}). ${remedy}`, { cause: error });
  }
}

function requireWholeBlocks(blocks: Uint8Array, file: string, offset: number): void {
  const view = viewOf(blocks);
  for (let block = 0, size; block < blocks.length; block += size) {
    size = blockSizeAt(view, block);
    if (size <= 0 || block + size > blocks.length) throw damagedBlock(file, offset + block, 'has no valid header');
  }
}

export interface ScratchReader extends BatchSource {
  close(): Promise<void>;
}
