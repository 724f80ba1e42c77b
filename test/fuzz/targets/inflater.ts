import assert from 'node:assert';
import { deflateRawSync, gzipSync, inflateRawSync } from 'node:zlib';
import { inflateAll } from '../../../dist/formats/deflate/inflate.js';
import { Workspace } from '../../../dist/pipeline/batch/workspace.js';
import { mutate } from '../../support/mutation';
import { blockSampler } from '../samples';

const GAP = Buffer.alloc(80, 0xa5);

function inflateWithZlib(stream, size) {
  try {
    const contents = inflateRawSync(stream, { maxOutputLength: size + 1 });
    return contents.length === size ? contents : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Our inflater must take and refuse what zlib does, and a stream must never harm those that are decompressed with it.
 * Their targets lie in `space`, with gaps between them. Tells whether the first stream was good.
 */
function checkInflater(streams, space) {
  let end = 0;
  const inflations = streams.map(({ stream, size }) => {
    const [target, gap] = [space.subarray(end, (end += size)), space.subarray(end, (end += GAP.length))];
    gap.set(GAP);
    return { stream, target, gap, crc: undefined };
  });
  inflateAll(inflations);
  for (const { stream, target, gap, crc } of inflations) {
    const expected = inflateWithZlib(stream, target.length);
    assert.equal(crc !== undefined, !!expected, 'our inflater and node:zlib disagree on whether the stream is good');
    assert(GAP.equals(gap), 'our inflater has written past its target');
    if (!expected) continue;
    assert(expected.equals(target), 'our inflater gives other bytes than node:zlib');
    assert.equal(crc, gzipSync(expected, { level: 0 }).subarray(-8).readUInt32LE(), 'the CRC32 is wrong');
  }
  return inflations[0].crc !== undefined;
}

export function targets({ realFiles }) {
  const sample = blockSampler(realFiles);
  const spaces = [new Uint8Array(2 << 20), Workspace.get().emptied().bytes];
  const drawStream = (random, longest) => {
    const [records, start, end] = sample(random);
    const source = records.subarray(start, Math.min(end, start + longest));
    const options = { level: random.below(10), strategy: random.below(5), memLevel: random.between(1, 9) };
    // Without its last byte, a stream may seem to end in the one that follows it.
    const stream = deflateRawSync(source, options).subarray(0, random.chance(0.1) ? -1 : undefined);
    const size = random.chance(0.05) ? Math.max(0, source.length + random.between(-70, 70)) : source.length;
    return { stream: (random.chance(0.6) ? mutate(random, stream) : stream).subarray(0, 65536), size };
  };
  return {
    inflater: (random) => {
      // Rare cases have more streams, or more bytes, than the module takes in one call.
      const [count, longest] = random.chance(0.99)
        ? [random.between(1, 5), random.chance(0.95) ? 3000 : 65000]
        : random.pick([
            [150, 300],
            [25, 65000],
          ]);
      const streams = Array.from({ length: count }, () => drawStream(random, longest));
      return checkInflater(streams, random.pick(spaces));
    },
  };
}
