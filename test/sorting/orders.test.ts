import { describe, expect } from 'vitest';
import { mergeBam } from '../../dist/index.js';
import { fieldsOf, HEADER, record, sequenceLines, splitSam } from '../support/records';
import { hasSamtools } from '../support/tools';
import { test } from '../support/workspace';
import { shuffledRecords, UNSORTED } from './shuffled';

const run = (at, files, options) =>
  mergeBam({
    files: files.map(at.path),
    output: at.path('out.bam'),
    overwrite: true,
    verify: true,
    threads: 1,
    ...options,
  });

async function sorted(at, records, options, header = UNSORTED) {
  at.sam('in.sam', records, header);
  await run(at, ['in.sam'], { sort: true, ...options });
  return at.read('out.bam');
}

const namesOf = ({ records }) => records.map((line) => fieldsOf(line).name).join(' ');

describe.skipIf(!hasSamtools).each([
  ['coordinate', ''],
  ['queryname', '-n '],
  ['tag:XV', '-t XV '],
  ['template-coordinate', '--template-coordinate '],
])('in %s order', (order, flags) => {
  test('a sort equals that of samtools with and without spills, and so does a merge of sorted parts', async ({
    at,
  }) => {
    const inputs = [1, 2, 3].map((seed) => shuffledRecords(seed, 1500, 400));
    const files = inputs.map((records, index) => (at.sam(`${index}.sam`, records, UNSORTED), `${index}.sam`));
    at.sam('all.sam', inputs.flat(), UNSORTED);
    const { records } = splitSam(at.samtools(`sort ${flags}-O sam all.sam`));

    expect((await run(at, files, { sort: true, order })).sort.spilledRuns).toBe(0);
    expect((await at.read('out.bam')).records).toEqual(records);
    const inMemory = at.bytes('out.bam');
    expect((await run(at, files, { sort: true, order, memory: '1M' })).sort.spilledRuns).toBeGreaterThan(1);
    expect(at.bytes('out.bam').equals(inMemory)).toBe(true);

    if (order === 'coordinate' || order.startsWith('tag')) return;
    for (const file of files) at.samtools(`sort --no-PG ${flags}-o ${file}.bam ${file}`);
    await run(at, ['0.sam.bam', '1.sam.bam', '2.sam.bam'], { order });
    expect((await at.read('out.bam')).records).toEqual(records);
  });
});

test('names are sorted as by the current samtools, unless another version is asked for', async ({ at }) => {
  const records = [
    ['x07b', 0],
    ['x7a', 0x100],
    ['x7a', 0x800],
    ['x7a', 16],
    ['x10', 0],
  ].map(([name, flag]) => record({ name, flag }));
  const summaryOf = async (options) =>
    (await sorted(at, records, options)).records.map((line) => line.split('\t', 2).join(':')).join(' ');
  expect(await summaryOf({ order: 'queryname' })).toBe('x7a:16 x7a:2048 x7a:256 x07b:0 x10:0');
  expect(await summaryOf({ order: 'queryname', naturalOrder: 'samtools-1.16' })).toBe(
    'x07b:0 x7a:256 x7a:2048 x7a:16 x10:0',
  );
  expect(await summaryOf({ order: 'lexicographic' })).toBe('x07b:0 x10:0 x7a:16 x7a:2048 x7a:256');
});

describe('template-coordinate order', () => {
  const order = 'template-coordinate';
  const read = (name, position, cigar, ...tags) => record({ name, position, cigar, tags });

  test('counts soft clips and not hard clips, in the read and in its mate', async ({ at }) => {
    const own = [read('hard', 20, '15H4M'), read('plain', 19, '4M'), read('soft', 20, '9H2S2M')];
    expect(namesOf(await sorted(at, own, { order }))).toBe('soft plain hard');
    const mates = [
      ['soft', '2M3S'],
      ['plain', '4M'],
      ['hard', '3M9H'],
    ].map(([name, cigar]) => record({ name, flag: 0x61, mate: '=', matePosition: 500, tags: [`MC:Z:${cigar}`] }));
    expect(namesOf(await sorted(at, mates, { order }))).toBe('hard plain soft');
  });

  test('goes by library, then cell barcode, then molecule', async ({ at }) => {
    const labels = ['a AA 1', 'b TT 1', 'b AA 2', 'b AA 1'].map((each) => each.split(' '));
    const records = labels.map(([group, cell, id], index) =>
      read(`r${index}`, 5, '4M', `RG:Z:${group}`, `CB:Z:${cell}`, `MI:Z:${id}`),
    );
    expect(namesOf(await sorted(at, records, { order }))).toBe('r3 r2 r1 r0');
  });

  test('uses the libraries that the reads have in the output', async ({ at }) => {
    const records = [read('M:1:FC:1:1:1:1', 5, '4M'), read('M:1:FA:1:1:1:1', 5, '4M'), read('A:1:FB:1:1:1:1', 5, '4M')];
    const options = { order, mode: 'flowcell-lane', sample: 'S', setRG: 'LB:{PU}' };
    expect(namesOf(await sorted(at, records, options))).toMatch(/FA.*FB.*FC/);
  });

  test.for([true, false])('refuses a pair without MC, and names samtools fixmate (sort: %s)', async (sort, { at }) => {
    at.sam('in.sam', [record(), record({ name: 'lonely', flag: 0x41, mate: '=', matePosition: 500 })]);
    await expect(run(at, ['in.sam'], { order, sort })).rejects.toThrow(
      /in\.sam, line 6 \(read lonely\).*MC.*samtools fixmate/,
    );
  });

  test('merges files of tools that count hard clips, and refuses only a file that does not state the order', async ({
    at,
  }) => {
    const header = ['@HD\tVN:1.6\tSO:unsorted\tGO:query\tSS:unsorted:template-coordinate', ...sequenceLines()];
    at.sam('old.sam', [read('hard', 20, '15H4M'), read('plain', 19, '4M')], header);
    at.sam('other.sam', [read('last', 30, '4M')], header);
    await run(at, ['other.sam', 'old.sam'], { order, output: at.path('all.bam') });
    expect(namesOf(await at.read('all.bam'))).toBe('plain hard last');
    at.sam('bare.sam', [read('hard', 20, '15H4M'), read('plain', 19, '4M')], header.slice(1));
    await expect(run(at, ['bare.sam'], { order })).rejects.toThrow(/line 5: not in template-coordinate order.*--sort/);
  });
});

test('a tag order is checked after the tags have been edited', async ({ at }) => {
  const reads = ['a', 'b'].map((group) => record({ name: group, tags: [`RG:Z:${group}`] }));
  at.sam('in.sam', reads, UNSORTED);
  const options = { order: 'tag:RG', editRG: at.write('edits.tsv', 'OLD\tID\na\tx\n') };
  await expect(run(at, ['in.sam'], options)).rejects.toThrow('not in the order of the RG tag');
  expect(namesOf(await sorted(at, reads, options))).toBe('b a');
});

test.for([
  ['coordinate', 'SO:coordinate'],
  ['queryname', 'SO:queryname\tSS:queryname:natural'],
  ['tag:CB', 'SO:unsorted\tSS:unsorted:CB:coordinate'],
  ['template-coordinate', 'SO:unsorted\tGO:query\tSS:unsorted:template-coordinate'],
])('a sort by %s states its order, whatever the inputs claim', async ([order, fields], { at }) => {
  at.sam('none.sam', [], sequenceLines());
  at.sam('other.sam', [], ['@HD\tVN:1.6\tSO:queryname\tGO:none\tSS:queryname:x', ...sequenceLines()]);
  at.sam('sorted.sam', [], HEADER);
  for (const files of [['none.sam'], ['other.sam', 'sorted.sam', 'none.sam']]) {
    await run(at, files, { sort: true, order });
    expect((await at.read('out.bam')).header).toEqual([`@HD\tVN:1.6\t${fields}`, ...sequenceLines()]);
  }
});

test.for(['strict', 'compatible'])(
  'with %s headers, contigs in another order need no index',
  async (headers, { at }) => {
    const reads = (prefix) =>
      ['chrM', 'chr1'].map((contig) => record({ name: prefix + contig, contig, mate: 'chr2', matePosition: 5 }));
    at.sam('a.sam', reads('a'));
    await at.bam('b.bam', reads('b'), sequenceLines().toReversed());
    await run(at, ['a.sam', 'b.bam'], { sort: true, headers });
    expect((await at.read('out.bam')).records).toEqual([reads('a')[1], reads('b')[1], reads('a')[0], reads('b')[0]]);
  },
);

test('regions are taken from unsorted reads', async ({ at }) => {
  const records = [300, 100, 900, 200].map((position) => record({ name: `p${position}`, position }));
  expect(namesOf(await sorted(at, records, { regions: ['chr1:150-400'] }, HEADER))).toBe('p200 p300');
});

test.for([
  [{ sort: true, shard: { index: 1, count: 2 } }, /--shard.*--sort/],
  [{ sort: true, order: 'none' }, /--sort.*--order none/],
  [{ sort: true, memory: '900K' }, /--memory.*at least 1M/],
  [{ sort: true, memory: 'lots' }, /--memory.*500M/],
  [{ order: 'tag:barcode' }, /--order.*tag:CB/],
])('%j is refused', async ([options, message], { at }) => {
  at.sam('in.sam', []);
  await expect(run(at, ['in.sam'], options)).rejects.toMatchObject({
    code: 'INVALID_OPTION',
    message: expect.stringMatching(message),
  });
});
