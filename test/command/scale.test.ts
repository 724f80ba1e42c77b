import { gunzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { dissectBam, packBlocks } from '../support/bgzf';
import { buildRecords, HEADER, naiveMerge, record, sequenceLines } from '../support/records';
import { slowTest } from '../support/thorough';

slowTest('5,000 inputs merge under ulimit -n 256, to the same bytes as without it', async ({ at }) => {
  await at.bam('all.bam', buildRecords(1, 20_000));
  const { header, records } = dissectBam(at.bytes('all.bam'));
  const rows = Array.from({ length: 5000 }, (_, file) => {
    at.write(
      `in/${file}.bam`,
      packBlocks(Buffer.concat([header, ...[0, 1, 2, 3].map((part) => records[5000 * part + file])])),
    );
    return `in/${file}.bam\tg${file % 7}\tS\n`;
  });
  at.write('rg.tsv', `BAM\tID\tSM\n${rows.join('')}`);
  const run = at.shell('mergeBam -l rg.tsv -o free.bam && ulimit -n 256 && mergeBam -l rg.tsv -o limited.bam --verify');
  expect(run.status, run.stderr).toBe(0);
  expect(dissectBam(at.bytes('limited.bam')).records).toHaveLength(20_000);
  expect(at.bytes('limited.bam').equals(at.bytes('free.bam'))).toBe(true);
});

slowTest('inputs may share a header of 200,000 contigs', async ({ at }) => {
  const contigs = Object.fromEntries(Array.from({ length: 200_000 }, (_, id) => [`scaffold_${id}`, 1000]));
  const read = record({ contig: 'scaffold_199999' });
  await at.bam('a.bam', [read], sequenceLines(contigs));
  at.succeed('-i a.bam -i a.bam -i a.bam -o x.bam --index');
  const { header, records } = await at.read('x.bam');
  expect([header.length, records]).toEqual([200_000, [read, read, read]]);
});

slowTest.skipIf(process.platform !== 'linux')('it runs under ulimit -v 4000000, on 8 threads too', async ({ at }) => {
  const records = buildRecords(1, 30_000);
  await at.bam('a.bam', records);
  const run = at.shell(
    'ulimit -v 4000000; for n in 1 8; do mergeBam -i a.bam -i a.bam -o $n.bam --threads $n --verify || exit; done',
  );
  expect(run.status, run.stderr).toBe(0);
  expect((await at.read('8.bam')).records).toEqual(naiveMerge([records, records]));
  expect(at.bytes('8.bam').equals(at.bytes('1.bam'))).toBe(true);
  expect(gunzipSync(at.bytes('8.bam')).length).toBeGreaterThan(8 * 2 ** 20);
});

slowTest('1,536 outputs are written under ulimit -n 128', async ({ at }) => {
  const ids = Array.from({ length: 1536 }, (_, id) => `g${id}`);
  const records = buildRecords(1, 30_000).map((line, index) => `${line}\tRG:Z:${ids[index % ids.length]}`);
  at.sam('pool.sam', records, [...HEADER, ...ids.map((id) => `@RG\tID:${id}\tSM:${id}`)]);
  const run = at.shell("ulimit -n 128; mergeBam --split -o 'out/{SM}.bam' --index --md5 --verify pool.sam");
  expect(run.status, run.stderr).toBe(0);
  expect(at.names('out')).toHaveLength(3 * ids.length + 1);
  expect((await at.read('out/g1535.bam')).records).toEqual(records.filter((line) => line.endsWith('g1535')));
});

slowTest('a thousand sorted runs are merged under ulimit -n 64, to the same bytes as from memory', ({ at }) => {
  const sequence = 'ACGT'.repeat(25_000);
  const lines = Array.from({ length: 100 }, (_, at) =>
    record({ position: 1 + ((at * 37) % 100), cigar: '100000M', sequence }),
  );
  at.sam('header.sam', []);
  at.sam('reads.sam', lines, []);
  const sort = (options) =>
    `{ cat header.sam; for n in {1..130}; do cat reads.sam; done; } | mergeBam --sort --level 1 ${options} -`;
  const run = at.shell(
    `${sort('--memory 4G -o free.bam')} && ulimit -n 64 && ${sort('--memory 1M --report r.json -o limited.bam')}`,
  );
  expect(run.status, run.stderr).toBe(0);
  expect(at.json('r.json').sort.spilledRuns).toBeGreaterThan(1000);
  expect(at.bytes('limited.bam').equals(at.bytes('free.bam'))).toBe(true);
});
