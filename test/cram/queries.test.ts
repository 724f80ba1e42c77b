import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect } from 'vitest';
import { mergeBam, SamFileReader } from '../../dist/index.js';
import { fastaOf, GENOME, readAt, writeCram } from '../support/genome';
import { record } from '../support/records';
import { hasSamtools } from '../support/tools';
import { test } from '../support/workspace';

const READS = [
  ...['chr1', 'chr2'].flatMap((contig) => Array.from({ length: 43 }, (_, index) => readAt(contig, 10 + 20 * index))),
  readAt('chr2', 895, { name: 'overhanging', sequence: 'ACGT'.repeat(5) }),
  ...Array.from({ length: 12 }, (_, index) => record({ name: `unplaced${index}`, contig: '*' })),
].toSpliced(6, 0, readAt('chr1', 115, { name: 'long', cigar: '10M600N10M' }));
const namesOf = (lines) => lines.map((line) => String(line).split('\t')[0]);

function scanFor(region) {
  const [contig, start = 1, end = Infinity] = region.split(/[:-]/);
  return namesOf(
    READS.filter((line) => {
      const [name, , own, position] = line.split('\t');
      return own === contig && (own === '*' || (+position <= end && +position + (name === 'long' ? 620 : 20) > start));
    }),
  );
}

function indexedCram(at, settings = 'multi_seq_per_slice=0') {
  writeCram(at, 'a.cram', READS, `seqs_per_slice=5,${settings}`);
  at.samtools('index a.cram');
}

async function namesIn(records) {
  const names = [];
  for await (const each of records) names.push(...namesOf([each]));
  return names;
}

async function select(at, options) {
  const output = at.path('out.sam');
  const { warnings } = await mergeBam({ files: [at.path('a.cram')], output, overwrite: true, threads: 1, ...options });
  return { names: namesOf((await at.read('out.sam')).records), warnings };
}

describe.skipIf(!hasSamtools)('through a .crai', () => {
  test.for(['multi_seq_per_slice=0', 'multi_seq_per_slice=1,slices_per_container=2'])(
    'queries and sections equal a scan, with %s',
    async (settings, { at }) => {
      indexedCram(at, settings);
      const warnings = [];
      const reader = await SamFileReader.open(at.path('a.cram'), {
        threads: 1,
        onWarning: (line) => warnings.push(line),
      });
      const regions = ['chr1:600-610', 'chr1:109-110', 'chr1:880-900', 'chr2:1-10', 'chr2:910-912', 'chr2', '*'];
      expect(await Promise.all(regions.map((region) => namesIn(reader.query(region))))).toEqual(regions.map(scanFor));
      await reader.read();
      expect(await namesIn(await reader.setSection('chr2', 99, 200))).toEqual(scanFor('chr2:100-200'));
      expect(await namesIn(await reader.setSection('chr1', 0, 30))).toEqual(scanFor('chr1:1-30'));
      await expect(reader.indexCounts()).rejects.toThrow('does not contain read counts');
      await reader.close();
      expect(warnings).toEqual([]);
    },
  );

  test('samtools gets only the containers of the regions, so other contigs need no reference', async ({ at }) => {
    indexedCram(at);
    at.write('ref.fa', 'gone');
    const reference = at.write('two.fa', fastaOf({ chr2: GENOME.chr2 }));
    expect(await select(at, { regions: ['chr2:300-400'], reference })).toEqual({
      names: scanFor('chr2:300-400'),
      warnings: [],
    });
  });

  test.for([
    ['lacks a container', (rows) => rows.toSpliced(6, 1)],
    ['hides a long read', (rows) => rows.with(1, rows[1].with(2, 90))],
    ['has shifted positions', (rows) => rows.map((row, index) => (index % 20 ? row.with(1, +row[1] + 100) : row))],
    ['is empty', () => []],
  ])('an index that %s loses no read, and gives a warning', async ([, change], { at }) => {
    indexedCram(at);
    const rows = String(gunzipSync(at.bytes('a.cram.crai')))
      .trimEnd()
      .split('\n')
      .map((line) => line.split('\t'));
    at.write(
      'a.cram.crai',
      gzipSync(
        change(rows)
          .map((row) => `${row.join('\t')}\n`)
          .join(''),
      ),
    );
    expect(await select(at, { regions: ['chr1:600-610'] })).toEqual({
      names: scanFor('chr1:600-610'),
      warnings: [expect.stringContaining('a.cram.crai does not match')],
    });
  });

  test('a file without its EOF marker is still refused', async ({ at }) => {
    indexedCram(at);
    at.write('a.cram', at.bytes('a.cram').subarray(0, -38));
    await expect(select(at, { regions: ['chr1:1-20'] })).rejects.toMatchObject({ code: 'TRUNCATED' });
    expect((await select(at, { regions: ['chr1:1-20'], ignoreEOF: true })).names).toEqual(scanFor('chr1:1-20'));
  });

  test('shards are of similar size, and hold each read once', async ({ at }) => {
    indexedCram(at);
    const shards = [];
    for (const index of [1, 2, 3]) shards.push((await select(at, { shard: { index, count: 3 } })).names);
    expect(shards.flat()).toEqual(namesOf(READS));
    expect(Math.min(...shards.map(({ length }) => length))).toBeGreaterThan(READS.length / 5);
  });
});
