import type { Hash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { FileSource } from '../../base/io/sources/file-source.js';
import { statInput } from '../../base/io/sources/open-source.js';
import { throwIfAborted } from '../../base/support/abort.js';
import { fileError } from '../../base/support/errors.js';
import { SIZES } from '../../base/support/sizes.js';
import type { StagedPaths } from '../../pipeline/write/output-files.js';
import type { Problem } from './verify-failure.js';

/** The temporary output file, opened for verification. All checks share one pass, because the file may be huge. */
export class ReadBackFile extends FileSource {
  /** Called with every piece that is read. */
  onRead: ((bytes: Uint8Array, position: number) => void) | undefined;
  private hashed = 0;

  private constructor(
    name: string,
    path: string,
    private readonly md5: { readonly path: string; readonly hash: Hash } | undefined,
  ) {
    super(path, statInput(path), name);
  }

  static async open(name: string, { output, md5 }: StagedPaths): Promise<ReadBackFile> {
    if (md5 === undefined) return new ReadBackFile(name, output, undefined);
    return new ReadBackFile(name, output, { path: md5, hash: (await import('node:crypto')).createHash('md5') });
  }

  override async readAt(target: Uint8Array, position: number): Promise<number> {
    const length = await super.readAt(target, position);
    if (position <= this.hashed && this.hashed < position + length) {
      this.md5?.hash.update(target.subarray(this.hashed - position, length));
      this.hashed = position + length;
    }
    this.onRead?.(target.subarray(0, length), position);
    return length;
  }

  /** Reads the rest of the file, and compares its MD5 with the MD5 file if there is one. */
  async checkMd5(signal?: AbortSignal): Promise<Problem> {
    if (!this.md5) return undefined;
    for (let piece: Uint8Array | undefined; this.hashed < this.size; throwIfAborted(signal)) {
      await this.readAt((piece ??= new Uint8Array(SIZES.readBackPieceBytes)), this.hashed);
    }
    const line = await readFile(this.md5.path, 'latin1').catch((error: unknown) => {
      throw fileError('read', `${this.name}.md5`, error);
    });
    const digest = this.md5.hash.digest('hex');
    return /^\\?(\w+) /.exec(line)?.[1] === digest
      ? undefined
      : `its MD5 is ${digest}, but its MD5 file has a different value`;
  }
}

export const MD5_VERIFIED = 'Verified the MD5 file: it matches the bytes that were read back';
