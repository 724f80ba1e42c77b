import { open } from 'node:fs/promises';
import type { Digest } from '../../base/io/sinks/metered-sink.js';
import { throwIfAborted } from '../../base/support/abort.js';
import { SIZES } from '../../base/support/sizes.js';

/**
 * Puts `start` in place of the first `oldSize` bytes of a temporary file, and gives the file's new size. The rest moves
 * within the file, so no second copy needs room on the disk. `hash` gets every byte of the result.
 */
export async function replaceStart(
  path: string,
  oldSize: number,
  start: Uint8Array,
  hash: Digest | undefined,
  signal: AbortSignal | undefined,
): Promise<number> {
  const file = await open(path, 'r+');
  try {
    const buffer = new Uint8Array(start.length + SIZES.movedPieceBytes);
    buffer.set(start);
    let [waiting, read, written] = [start.length, oldSize, 0];
    for (let hasEnded = false; !hasEnded || waiting > 0;) {
      throwIfAborted(signal);
      const room = buffer.length - waiting;
      if (!hasEnded && room > 0) {
        const { bytesRead } = await file.read(buffer, waiting, room, read);
        hasEnded = bytesRead === 0;
        read += bytesRead;
        waiting += bytesRead;
      }
      // Only bytes that have been read may be written over.
      const { bytesWritten } = await file.write(
        buffer,
        0,
        hasEnded ? waiting : Math.min(waiting, read - written),
        written,
      );
      await hash?.update(buffer.subarray(0, bytesWritten));
      buffer.copyWithin(0, bytesWritten, waiting);
      written += bytesWritten;
      waiting -= bytesWritten;
    }
    await file.truncate(written);
    return written;
  } finally {
    await file.close();
  }
}
