import { expect, test } from 'vitest';
import { freeBuffer, returnBuffer, takeBuffer } from '../../dist/base/support/buffer-pool.js';

test('a buffer that has been returned is used again', () => {
  const first = takeBuffer(100_000);
  returnBuffer(first.subarray(0, 10));
  expect(takeBuffer(100_000).buffer).toBe(first.buffer);
});

test('the memory that Node shares among small Buffers is never used again or freed', () => {
  const small = Buffer.from('@HD');
  returnBuffer(small);
  expect(takeBuffer(small.buffer.byteLength).buffer).not.toBe(small.buffer);
  freeBuffer(small);
  expect(small.toString()).toBe('@HD');
});
