import { expect } from 'vitest';
import { blockOf, virtualOffset, withinBlock } from '../../dist/formats/bgzf/virtual-offset.js';
import { formatStatistics, statisticsOf } from '../../dist/pipeline/batch/stats-table.js';
import { Tally } from '../../dist/pipeline/batch/record-tally.js';
import { BamIndex } from '../../dist/formats/indexes/bam-index.js';
import { IndexBuilder } from '../../dist/formats/indexes/index-builder.js';
import { headerOfLines } from '../../dist/formats/header/header-lines.js';
import { HEADER } from '../support/records';
import { test } from '../support/workspace';

test.for([2 ** 32 + 1, 2 ** 37 + 1, 2 ** 48 - 1])('a virtual offset keeps block %i and its last bit', (block) => {
  const offset = virtualOffset(block, 65535);
  expect([blockOf(offset), withinBlock(offset)]).toEqual([block, 65535]);
});

test.for(['bai', 'csi'])('a %s index holds offsets past 2^32 and 2^37', async (format, { at }) => {
  const builder = new IndexBuilder(format, headerOfLines(HEADER, 'header').references);
  builder.add(0, 100, 50, 0, 2 ** 32 + 5, 7);
  builder.add(1, 400_000, 50, 0, 2 ** 40 + 1, 9);
  const index = await BamIndex.read(at.write('index', Buffer.concat([...builder.finish(2 ** 40 + 999)])));
  const [first, second, end] = [0x1_0000_0005_0007n, 0x100_0000_0001_0009n, 0x100_0000_03e7_0000n];
  expect(index.binsOf(0)[0].ranges).toEqual([{ start: first, end: second }]);
  expect(index.binsOf(1)[0].ranges).toEqual([{ start: second, end }]);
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
