import { createHash, randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { withPool } from '../../dist/pipeline/file-pool.js';
import { ThreadedMd5 } from '../../dist/pipeline/write/threaded-md5.js';

const MEBIBYTE = 2 ** 20;

test.each([1, 3])('digests that share %i threads are right for any size', (threads) =>
  withPool(threads, async (pool) => {
    const check = async (size) => {
      const [bytes, md5] = [randomBytes(size), new ThreadedMd5(pool)];
      const expected = createHash('md5').update(bytes).digest('hex');
      for (let at = 0, step = 1; at < size; at += step, step *= 9) {
        const piece = bytes.subarray(at, at + step);
        await md5.update(piece);
        piece.fill(0);
      }
      expect(await md5.digest()).toBe(expected);
    };
    await Promise.all([0, 100, MEBIBYTE, 2 * MEBIBYTE + 1, 9 * MEBIBYTE].map(check));
  }),
);
