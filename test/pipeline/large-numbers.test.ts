import { expect } from 'vitest';
import { blockOf, virtualOffset, withinBlock } from '../../dist/formats/bgzf/virtual-offset.js';
import { formatStatistics, statisticsOf } from '../../dist/pipeline/batch/stats-table.js';
import { Tally } from '../../dist/pipeline/batch/record-tally.js';
import { BamIndex } from '../../dist/formats/indexes/bam-index.js';
import { IndexBuilder } from '../../dist/formats/indexes/index-builder.js';
import { encodeIndexPiece } from '../../dist/formats/indexes/index-encoder.js';
import { headerOfLines } from '../../dist/formats/header/header-lines.js';
import { Row } from '../../dist/pipeline/batch/record-batch.js';
import { LoserTree } from '../../dist/pipeline/merge/loser-tree.js';
import { HEADER, sequenceLines } from '../support/records';
import { test } from '../support/workspace';
import { SortKeys } from '../../dist/formats/order/sort-keys.js';

const encoded = (pieces) => Array.from(pieces, (piece) => encodeIndexPiece(piece).bytes);

test.for([2 ** 32 + 1, 2 ** 37 + 1, 2 ** 48 - 1])('a virtual offset keeps block %i and its last bit', (block) => {
  const offset = virtualOffset(block, 65535);
  expect([blockOf(offset), withinBlock(offset)]).toEqual([block, 65535]);
});

test.for(['bai', 'csi'])('a %s index holds offsets past 2^32 and 2^37', async (format, { at }) => {
  const builder = new IndexBuilder(format, headerOfLines(HEADER, 'header').references);
  builder.add(0, 100, 50, 0, 2 ** 32 + 5, 7);
  builder.add(1, 400_000, 50, 0, 2 ** 40 + 1, 9);
  const index = await BamIndex.read(at.write('index', Buffer.concat(encoded(builder.finish(2 ** 40 + 999)))));
  const [first, second, end] = [0x1_0000_0005_0007n, 0x100_0000_0001_0009n, 0x100_0000_03e7_0000n];
  expect(index.binsOf(0)[0].ranges).toEqual([{ start: first, end: second }]);
  expect(index.binsOf(1)[0].ranges).toEqual([{ start: second, end }]);
});

test.for(['bai', 'csi'])('a %s index that is written in pieces is whole, and moves as one', async (format, { at }) => {
  const [windows, moved] = [32_000, 77];
  const contigs = { a: 2 ** 29, b: 2 ** 29, c: 2 ** 29, d: 2 ** 29, e: 2 ** 29 };
  const builder = new IndexBuilder(format, headerOfLines(sequenceLines(contigs), 'header').references);
  for (let read = 0; read < 5 * windows; read++)
    builder.add(Math.floor(read / windows), (read % windows) * 2 ** 14, 50, 0, 1000 + read, 0);
  const pieces = encoded(builder.finish(1000 + 5 * windows, moved));
  expect(pieces.filter(({ length }) => length > 1000).length).toBeGreaterThan(1);
  const index = await BamIndex.read(at.write('index', Buffer.concat(pieces)));
  const starts = [0, 1, 2, 3, 4].flatMap((contig) =>
    index.binsOf(contig).map(({ ranges }) => blockOf(ranges[0].start)),
  );
  expect(starts).toEqual(Array.from({ length: 5 * windows }, (_, read) => 1000 + moved + read));
});

test('a bin has one chunk across a gap within a block, and two across a longer gap', async ({ at }) => {
  const builder = new IndexBuilder('bai', headerOfLines(HEADER, 'header').references);
  // Short reads alternate with long ones, which belong to a larger bin.
  [10, 10, 10, 20, 30].forEach((block, read) => builder.add(0, 100, read % 2 ? 20_000 : 50, 0, block, read));
  const index = await BamIndex.read(at.write('index', Buffer.concat(encoded(builder.finish(40)))));
  expect(index.binsOf(0).at(-1).ranges).toEqual([
    { start: virtualOffset(10, 0), end: virtualOffset(20, 3) },
    { start: virtualOffset(30, 4), end: virtualOffset(40, 0) },
  ]);
});

test.for([0, 9_999_999, -1])('on contig %i, the merge tells neighbouring positions and strands apart', (contig) => {
  const winnerAfter = (position, flag) => {
    const bytes = Buffer.alloc(80);
    for (const [at, fields] of [
      [0, [position, flag]],
      [40, [2 ** 30, 0]],
    ]) {
      bytes.writeInt32LE(contig, at + 4);
      bytes.writeInt32LE(fields[0], at + 8);
      bytes.writeUInt16LE(fields[1], at + 18);
    }
    const rows = new Int32Array(3 * Row.Width);
    rows[Row.Width + Row.Start] = 40;
    return new LoserTree(
      { bytes, rows, count: 2 },
      Int32Array.of(0, 1, 2),
      new SortKeys({ order: 'coordinate' }),
    ).merge()[0];
  };
  const winners = [
    winnerAfter(2 ** 30 - 1, 16),
    winnerAfter(2 ** 30, 0),
    winnerAfter(2 ** 30, 16),
    winnerAfter(2 ** 30 + 1, 0),
  ];
  expect(winners).toEqual(contig < 0 ? [0, 0, 0, 0] : [0, 0, 1, 1]);
});

test('counts pass 2^31 and 2^32', () => {
  const tally = new Tally();
  const reads = 2 ** 31 - 1;
  const batch = {
    kinds: [99, reads, 150 * reads],
    readGroups: new Map([['g', reads]]),
    replaced: reads,
    foundLines: [],
    oldGroups: [],
    respelled: 0,
    checksum: [0, 0],
  };
  for (let times = 0; times < 3; times++) tally.addBatch(reads, batch);
  const sum = Tally.sum([tally, tally]);
  const counts = [sum.records, sum.replaced, sum.readGroups.get('g'), sum.flags.flagstat().passed.properlyPaired];
  expect(counts).toEqual(Array(4).fill(12_884_901_882));
  expect(formatStatistics(statisticsOf(sum.flags))).toMatch(
    /^TotalReads\(e6\)\t12884.90\n[^]*TotalBases\(e6\)\t1932735.28\n/,
  );
});
