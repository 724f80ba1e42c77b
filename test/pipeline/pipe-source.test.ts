import { PassThrough } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { PipeSource } from '../../dist/base/io/sources/pipe-source.js';
import { seededRandom } from '../support/random';

async function read(source, size) {
  const target = Buffer.alloc(size);
  return target.toString('latin1', 0, await source.read(target));
}

test('pieces of any size fill reads of any size, also after bytes are put back', async () => {
  const text = seededRandom(1).text('ACGT', 400_000);
  const pipe = new PassThrough();
  const source = new PipeSource('the pipe', pipe, { readAhead: 30_000 });
  void (async () => {
    for (let at = 0, size = 1; at < text.length; at += size, size = (size * 7) % 50_021) {
      pipe.write(new Uint8Array(Buffer.from(text.slice(at, at + size))));
      await nextTurn();
    }
    pipe.end();
  })();
  for (let size = 3; source.position < text.length; size = (size * 11) % 70_001) {
    const start = source.position;
    const found = await read(source, size);
    expect(found === text.slice(start, start + size)).toBe(true);
    source.unread(Buffer.from(found.slice(found.length - Math.floor(found.length / 3))));
  }
  expect(await read(source, 1)).toBe('');
});

test('a pipe is read no further than asked', async () => {
  const pipe = new PassThrough();
  const source = new PipeSource('the pipe', pipe, { readAhead: 10 });
  for (let piece = 0; piece < 5; piece++) {
    pipe.write('ACGTAC');
    await nextTurn();
  }
  expect(pipe.readableLength).toBe(18);
  expect(await read(source, 30)).toBe('ACGTAC'.repeat(5));
});

test('an end that is not confirmed, or a pipe that breaks, fails after the bytes before it', async () => {
  const [ended, broken] = [new PassThrough(), new PassThrough()];
  const sources = [
    new PipeSource('the pipe', ended, { confirmEnd: () => Promise.reject(new Error('it failed')) }),
    new PipeSource('the pipe', broken, {}),
  ];
  ended.end('ACGT');
  broken.write('ACGT');
  await nextTurn();
  broken.destroy();
  for (const source of sources) {
    expect(await read(source, 4)).toBe('ACGT');
    await expect(read(source, 1)).rejects.toThrow('Cannot read the pipe');
  }
});
