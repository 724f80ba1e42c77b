import { gunzipSync, gzipSync } from 'node:zlib';
import { BamFile } from '@gmod/bam';
import { expect } from 'vitest';
import { blocksOf, dissectBam, EOF_MARKER, packBlocks } from '../support/bgzf';
import { seededRandom } from '../support/random';
import { buildRecords, HEADER, naiveMerge, overlapping, record, samText, splitSam, tagOf } from '../support/records';
import { hasSamtools } from '../support/tools';
import { slowTest } from '../support/thorough';
import { test } from '../support/workspace';

test('ties go to the forward strand, then to the earliest input, and an input keeps its order', ({ at }) => {
  const read = (name, flag, contig = 'chr1') => record({ name, flag, contig });
  at.sam('a.sam', [read('a-reverse', 16), read('a-forward', 0), read('a-unplaced', 20, '*')]);
  at.sam('b.sam', [read('b-forward', 0), read('b-reverse', 16), read('b-unplaced', 4, '*')]);
  const names = at.merged('-i a.sam -i b.sam').records.map((line) => line.split('\t')[0]);
  expect(names).toEqual(['b-forward', 'a-reverse', 'a-forward', 'b-reverse', 'a-unplaced', 'b-unplaced']);
});

test('inputs are known by content, in any mix and under any name', async ({ at }) => {
  const inputs = [1, 2, 3, 4, 5, 6].map((seed) => buildRecords(seed, 1500, { span: 900 }));
  at.sam('plain.bam', inputs[0]);
  at.write('gzip', gzipSync(samText(inputs[1])));
  at.write('bgzf', packBlocks(Buffer.from(samText(inputs[2]))));
  await at.bam('bam.sam', inputs[3], HEADER, { format: 'bam' });
  await at.bam('stored.ubam', inputs[4]);
  await at.bam('last.bam', inputs[5]);
  at.write('raw', gunzipSync(at.bytes('last.bam')));
  expect(at.merged('-i plain.bam -i gzip -i bgzf -i bam.sam -i stored.ubam -i raw').records).toEqual(
    naiveMerge(inputs),
  );
});

test.for([
  ['x.bam', /^BAM/, true],
  ['x.BAM', /^BAM/, true],
  ['x.ubam', /^BAM/, false],
  ['x.sam.gz', /^@HD/, true],
])('%s is BGZF, and holds what its name says', async ([name, magic, isCompressed], { at }) => {
  const inputs = [1, 2].map((seed) => buildRecords(seed, 2000));
  inputs.forEach((records, index) => at.sam(`${index}.sam`, records));
  at.succeed(`-i 0.sam -i 1.sam -o ${name}`);
  const [file, contents] = [at.bytes(name), gunzipSync(at.bytes(name))];
  expect(contents.toString('latin1', 0, 4)).toMatch(magic);
  expect(file.length < contents.length).toBe(isCompressed);
  expect(blocksOf(file).filter((block) => block.readUInt32LE(block.length - 4) === 0)).toEqual([EOF_MARKER]);
  expect(file.subarray(-28)).toEqual(EOF_MARKER);
  expect(await at.read(name)).toEqual({ header: HEADER, records: naiveMerge(inputs) });
});

test('stdin and stdout carry each format', async ({ at }) => {
  const inputs = [1, 2].map((seed) => buildRecords(seed, 500));
  await at.bam('a.bam', inputs[0]);
  at.sam('b.sam', inputs[1]);
  at.sam('none.sam', []);
  const script = 'cat a.bam | mergeBam -i - -i b.sam -o -.bam | mergeBam -i -.bam -i none.sam -o -.ubam';
  const { status, stdout } = at.shell(`${script} | mergeBam -i -.ubam -i none.sam -o -`);
  expect(status).toBe(0);
  expect(splitSam(stdout).records).toEqual(naiveMerge(inputs));
  expect(at.names()).toEqual(['a.bam', 'b.sam', 'none.sam']);
});

test('a list tagEdits RG in place or last, and writes its lines and the classic log', ({ at }) => {
  at.sam('a.sam', [record({ tags: ['RG:Z:old', 'NM:i:1'] })], [...HEADER, '@CO\tnote', '@RG\tID:old\tSM:007']);
  at.sam('b.sam', [record({ position: 200, tags: ['NM:i:2'] })], [...HEADER, '@CO\tnote']);
  at.write('rg.tsv', 'PL\tSM\tBAM\tID\tLB\tBC\nILLUMINA\t007\ta.sam\tone\t\tACGT\n\t007\tb.sam\ttwo\tlib\n');
  at.succeed('--list rg.tsv --out out.sam');
  const groups = ['@RG\tID:one\tSM:007\tPL:ILLUMINA\tBC:ACGT', '@RG\tID:two\tSM:007\tLB:lib'];
  expect(splitSam(at.text('out.sam'))).toEqual({
    header: [...HEADER, '@RG\tID:old\tSM:007', ...groups, '@CO\tnote'],
    records: [record({ tags: ['RG:Z:one', 'NM:i:1'] }), record({ position: 200, tags: ['NM:i:2', 'RG:Z:two'] })],
  });
  expect(at.text('out.sam.log').split('\n')).toEqual([
    'Input list file : rg.tsv',
    'Output BAM file : out.sam',
    'Output log file : out.sam.log',
    'Verbose mode    : Off',
    expect.stringMatching(/^The columns of rg.tsv are separated by tabs: 1 \("PL"\) is PL, 2 /),
    ...groups.map((line) => `Adding a header line - ${line}`),
    'Total of 2 BAM files are being merged',
    'WARNING: a.sam: replaced the RG tag of 1 record.',
    'WARNING: No read has the @RG line "old", left over from the inputs. Use --replaceRG to remove the old lines.',
    'Read group  Sample  Library  Reads',
    'old         007     -            0',
    'one         007     -            1',
    'two         007     lib          1',
    'Finished writing 2 records into the output BAM file',
    '',
  ]);
});

test('a record with two RG tags is left with one', ({ at }) => {
  at.sam('a.sam', [record({ tags: ['RG:Z:x', 'NM:i:1', 'RG:Z:y'] })]);
  at.write('rg.tsv', 'BAM\tID\tSM\na.sam\tnew\tS\n');
  expect(at.merged('-l rg.tsv').records).toEqual([record({ tags: ['RG:Z:new', 'NM:i:1'] })]);
});

test('the bytes are the same for any number of threads', async ({ at }) => {
  await at.bam('a.bam', buildRecords(1, 40_000, { span: 5000 }));
  at.sam('b.sam', buildRecords(2, 40_000, { span: 5000 }));
  at.write('rg.tsv', 'BAM\tID\tSM\na.bam\ta\tS\nb.sam\tb\tS\n');
  const outputs = [1, 2, 5].map((threads) => {
    at.succeed(`-l rg.tsv -o out.bam --index --addPG --threads ${threads}`);
    return Buffer.concat([at.bytes('out.bam'), at.bytes('out.bam.bai')]);
  });
  expect(outputs.map((bytes) => bytes.equals(outputs[0]))).toEqual([true, true, true]);
});

test('each level gives the same records, and a higher one a smaller file', ({ at }) => {
  at.sam('a.sam', buildRecords(1, 3000));
  const files = [0, 1, 9].map((level) => at.succeed(`-i a.sam -i a.sam -o -.bam --level ${level}`).bytes);
  expect(files.map((file) => gunzipSync(file).equals(gunzipSync(files[0])))).toEqual([true, true, true]);
  expect(files[1].length).toBeLessThan(files[0].length / 2);
  expect(files[2].length).toBeLessThan(files[1].length);
});

function giantRecords() {
  const random = seededRandom(3);
  const [sequence, qualities] = [random.text('ACGT', 4_000_000), random.text('5678', 4_000_000)];
  return [
    record({ name: 'long-cigar', cigar: '1M1I'.repeat(40_000), sequence: sequence.slice(0, 80_000), tags: ['NM:i:1'] }),
    record({ name: 'small', position: 150 }),
    record({
      name: 'four-megabases',
      position: 200,
      cigar: '4000000M',
      sequence,
      qualities,
      tags: [`XL:Z:${qualities}`],
    }),
    record({ name: 'last', position: 250 }),
  ];
}

slowTest('a CIGAR of 80,000 operations and a read of 4 megabases survive both ways', ({ at }) => {
  at.sam('a.sam', giantRecords());
  at.sam('none.sam', []);
  at.succeed('-i a.sam -i none.sam -o a.bam --verify --index');
  expect(dissectBam(at.bytes('a.bam')).records[0].includes('CGBI')).toBe(true);
  expect(at.succeed('-i a.bam -i none.sam -o -').stdout === at.text('a.sam')).toBe(true);
});

slowTest.skipIf(!hasSamtools)('our BAM records are those of samtools, byte for byte', ({ at }) => {
  at.sam('a.sam', [...giantRecords(), ...overlapping(buildRecords(1, 3000), 'chr2')]);
  at.sam('none.sam', []);
  at.succeed('-i a.sam -i none.sam -o ours.bam');
  at.samtools('view --no-PG -b -o theirs.bam a.sam');
  expect(gunzipSync(at.bytes('ours.bam')).equals(gunzipSync(at.bytes('theirs.bam')))).toBe(true);
});

test.skipIf(!hasSamtools)('the records equal those of samtools merge, apart from ties', async ({ at }) => {
  for (const lane of [1, 2, 3]) await at.bam(`l${lane}.bam`, buildRecords(lane, 4000));
  at.write('rg.tsv', 'BAM\tID\tSM\nl1.bam\tl1\tS\nl2.bam\tl2\tS\nl3.bam\tl3\tS\n');
  at.succeed('-l rg.tsv -o ours.bam');
  at.samtools('merge -r theirs.bam l1.bam l2.bam l3.bam');
  expect(at.samtools('view ours.bam').split('\n').sort()).toEqual(at.samtools('view theirs.bam').split('\n').sort());
});

test('@gmod/bam reads the output through our index', async ({ at }) => {
  const records = buildRecords(1, 5000);
  at.sam('a.sam', records);
  at.write('rg.tsv', 'BAM\tID\tSM\na.sam\tone\tS\n');
  at.succeed('-l rg.tsv -o out.bam --index');
  const file = new BamFile({ bamPath: at.path('out.bam') });
  await file.getHeader();
  const found = await file.getRecordsForRange('chr2', 0, 500_000);
  const expected = overlapping(records, 'chr2').map((line) => [line.split('\t')[0], line.split('\t')[9], 'one']);
  expect(found.map(({ name, seq, tags }) => [name, seq, tags.RG])).toEqual(expected);
});

test('a mate on an unknown contig passes to SAM, and is refused for BAM', ({ at }) => {
  const records = [record({ name: 'lost-mate', flag: 1, mate: 'elsewhere', matePosition: 5, cigar: '1S2H3M' })];
  at.sam('a.sam', records);
  at.write('rg.tsv', 'BAM\tID\tSM\na.sam\tone\tS\n');
  expect(at.merged('-l rg.tsv').records).toEqual([`${records[0]}\tRG:Z:one`]);
  expect(at.refuse('-l rg.tsv -o out.bam')).toMatch(/a\.sam, line 5 \(read lost-mate\).*"elsewhere"/);
});

test('an input out of order is refused, with both records', ({ at }) => {
  at.sam('a.sam', [record({ name: 'late', position: 500 }), record({ name: 'early', position: 20 })]);
  expect(at.refuse('-i a.sam -i a.sam -o out.bam')).toMatch(/a\.sam, line 6: .*early at chr1:20 .*late at chr1:500/);
});

test('blocks that pass unchanged are copied, unless a level is given or they are stored', async ({ at }) => {
  const all = buildRecords(1, 30_000);
  const parts = ['chr1', 'chr2', 'chrM', '*'].map((contig) => overlapping(all, contig));
  for (const [index, part] of parts.entries()) {
    await at.bam(`${index}.ubam`, part);
    at.write(`${index}.bam`, packBlocks(gunzipSync(at.bytes(`${index}.ubam`))));
  }
  const copied = async (ending, options = '') => {
    at.succeed(
      `${[2, 0, 3, 1].map((part) => `-i ${part}.${ending}`).join(' ')} -o out.bam --verify --report r.json${options}`,
    );
    expect((await at.read('out.bam')).records).toEqual(all);
    return at.json('r.json').output.copiedBlocks;
  };
  expect(await copied('bam')).toBeGreaterThan(60);
  expect(at.bytes('out.bam').includes(blocksOf(at.bytes('1.bam'))[3])).toBe(true);
  expect(await copied('bam', ' --level 6')).toBe(0);
  expect(await copied('ubam')).toBe(0);
});

test('warns once about RG tags with no line, and once about several samples', ({ at }) => {
  const tagged = (id, index, ids) => record({ name: ids[0] + index, tags: [`RG:Z:${id}`] });
  at.sam('a.sam', ['a', 'ghost', 'ghost'].map(tagged), [...HEADER, '@RG\tID:a\tSM:S1']);
  at.sam('b.sam', ['b', 'ghost'].map(tagged), [...HEADER, '@RG\tID:b\tSM:S2']);
  const { warnings, records } = at.merged('-i a.sam -i b.sam');
  expect(records.map((line) => tagOf(line, 'RG'))).toEqual(['a', 'ghost', 'ghost', 'b', 'ghost']);
  expect(warnings).toEqual([
    expect.stringContaining('RG tag of 3 reads has no @RG line: "ghost" (3)'),
    expect.stringContaining('2 samples: "S1" (1 read), "S2" (1 read)'),
  ]);
});
