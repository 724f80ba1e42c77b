import { ByteBuilder } from '../../dist/base/support/bytes.js';
import { headerOfLines } from '../../dist/formats/header/header-lines.js';
import { parseSamLines } from '../../dist/formats/sam/sam-parser.js';
import { seededRandom } from './random';
import { buildRecords, HEADER, record } from './records';

/* Inputs for the encoder. A sample is the arguments of `deflateRecords`, without the level. */

export const BLOCK_CONTENT = 65280;

export function bamRecords(lines) {
  const out = new ByteBuilder();
  parseSamLines(Buffer.from(`${lines.join('\n')}\n`), headerOfLines(HEADER, 'header').references, out);
  return Buffer.from(out.contents());
}

/** Reads that overlap on one genome, with qualities of one kind, as an aligner gives them. */
function alignedReads(random, length, count, alphabet, stickiness) {
  const genome = random.text('ACGT', 2 * length + 9 * count);
  let position = 1;
  return Array.from({ length: count }, () => {
    position += random.below(9);
    let quality = alphabet[0];
    const qualities = Array.from({ length }, () =>
      random.chance(stickiness) ? quality : (quality = random.pick(alphabet)),
    );
    const cigar = length > 1000 ? '9M1I'.repeat(length / 10) : `${length}M`;
    const name = `A1:2:FLOWCELL:1:${random.between(1101, 1120)}:${random.below(30000)}:${random.below(30000)}`;
    const tags = [`MD:Z:${random.text('0123ACGT', random.below(length / 3))}`];
    if (length === 3000) tags.push(`mv:B:c,${[...random.text('001', length)]}`, `ML:B:C,${[...random.bytes(900)]}`);
    return record({
      name,
      position,
      cigar,
      sequence: genome.substr(position, length),
      qualities: qualities.join(''),
      tags,
    });
  });
}

export function recordStreams(seed) {
  const random = seededRandom(seed);
  const unbinned = "#$%&'()*+,-./0123456789:;<=>?@ABCDEFGHIJ";
  return [
    buildRecords(seed, 1500, { span: 3000 }),
    alignedReads(random, 150, 900, 'FFFF:,', 0.85),
    alignedReads(random, 100, 900, unbinned, 0.68),
    alignedReads(random, 100, 900, unbinned, 0.1),
    alignedReads(random, 3000, 50, unbinned, 0.3),
    alignedReads(random, 120_000, 2, 'F:', 0.99),
  ].map(bamRecords);
}

const knownStarts = new WeakMap();

function startsOf(records) {
  if (!knownStarts.has(records)) {
    const starts = [];
    for (let at = 0; at < records.length; at += 4 + records.readInt32LE(at)) starts.push(at);
    knownStarts.set(records, starts);
  }
  return knownStarts.get(records);
}

/** Any stretch of a stream of records: whole ones, parts at either end, or the middle of a giant. */
export function stretchOf(random, records) {
  const anywhere = random.below(records.length);
  const first = startsOf(records).findLast((start) => start <= anywhere);
  const start = random.chance(0.5) ? first : anywhere;
  const size = random.chance(0.3) ? BLOCK_CONTENT : Math.ceil(BLOCK_CONTENT * random.fraction() ** 3) || 1;
  return [records, start, Math.min(records.length, start + size), first];
}

/** Bytes that are no records. */
export const DEGENERATE = {
  'one symbol': (random, size) => Buffer.alloc(size, random.below(256)),
  incompressible: (random, size) => random.bytes(size),
  'no matches': (random, size) =>
    Buffer.from(Uint16Array.from({ length: 32768 }, (_, pair) => pair).buffer).subarray(0, size),
  'counts that halve, which need limited code lengths': (random, size) =>
    Buffer.alloc(size).map((_, at) => (at % 2 ? random.below(256) & 0x3f : 64 + Math.clz32(random.below(2 ** 32)))),
  'Fibonacci counts': (random, size) =>
    Buffer.alloc(size).map(() => Math.floor(-Math.log(1 - random.fraction()) / Math.log(1.618))),
  'two symbols, as in a move table': (random, size) => Buffer.alloc(size).map(() => random.below(5) >> 2),
  'pieces of what came before': (random, size) => {
    const bytes = Buffer.alloc(size, random.bytes(300));
    for (let at = 1; at < size; at += random.below(random.pick([4, 20, 400]))) {
      bytes[at++] = random.below(256);
      const from = Math.max(at - random.pick([random.below(at), 32767, 32768, 32769]), 0);
      if (at < size) bytes.copyWithin(at, from, from + 400);
    }
    return bytes;
  },
  'the longest matches and distances': (random, size) =>
    Buffer.alloc(size, random.bytes(random.pick([1, 2, 3, 15, 16, 257, 258, 259, 32767, 32768, 32769]))),
};

/** The bytes as text, as records, or as the bases, qualities or tags of one record, so that each parser gets them. */
export function disguised(random, bytes) {
  const head = Buffer.alloc(38);
  head.writeInt32LE(34 + 3 * bytes.length, 0);
  head[12] = 2;
  const role = random.pick(['text', 'alone', 'bases', 'qualities', 'tags']);
  if (role === 'text') return [bytes, 0, bytes.length];
  if (role === 'alone') return [bytes, 0, bytes.length, 0];
  head.writeInt32LE({ bases: 2 * bytes.length, qualities: bytes.length, tags: 0 }[role], 20);
  const before = Buffer.concat([head, Buffer.alloc(role === 'qualities' ? (bytes.length + 1) >> 1 : 0)]);
  return [Buffer.concat([before, bytes]), before.length, before.length + bytes.length, 0];
}
