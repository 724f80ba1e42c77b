// Tags that are removed, and tags that a change leaves wrong.
import { expect, onTestFinished } from 'vitest';
import { LIMITS } from '../../dist/base/support/limits.js';
import { mergeBam } from '../../dist/index.js';
import { dissectBam, packBlocks } from '../support/bgzf';
import { forSeeds, randomSizes, writeInputs } from '../support/generators';
import { buildRecords, HEADER, naiveMerge, record, sequenceLines, SORTED, tagOf } from '../support/records';
import { tinyRun } from '../support/tiny-run';
import { test } from '../support/workspace';
import { verifyTampered } from '../verify/tampering';

async function run(at, reads, options, header = HEADER) {
  const files = [at.sam('in.sam', reads, header)];
  const output = at.path('out.bam');
  const { warnings } = await mergeBam({ files, overwrite: true, verify: true, threads: 1, ...options, output });
  return { ...(await at.read('out.bam')), warnings };
}

test('tags of any type are removed, and nothing else changes', async ({ at }) => {
  await forSeeds(6, async (random, seed) => {
    const removeTags = ['NM', 'XI', 'XA', 'XZ', 'XF', 'XH', 'XB'].filter(
      (_, index) => index === seed || random.chance(0.3),
    );
    const inputs = [buildRecords(seed, 40), buildRecords(100 + seed, 40)];
    await tinyRun(at, randomSizes(random), {
      files: writeInputs(at, random, inputs, HEADER),
      removeTags,
      verify: true,
    });
    const kept = (line) => line.split('\t').filter((field, at) => at < 11 || !removeTags.includes(field.slice(0, 2)));
    expect((await at.read('out/out.bam')).records).toEqual(naiveMerge(inputs).map((line) => kept(line).join('\t')));
  });
});

test('a tag that another option would change is removed all the same', async ({ at }) => {
  const files = ['a', 'b'].map((name) =>
    at.sam(name, [record({ tags: ['PG:Z:p', 'CB:Z:AC'] })], [...HEADER, `@PG\tID:p\tCL:${name}`]),
  );
  const { records } = await run(at, [], { files, removeTags: ['PG', 'CB'], keepPG: true, barcodeSuffix: true });
  expect(records).toEqual([record(), record()]);
});

test('every use of --removeTags counts, and a tag that no read has gets a warning', ({ at }) => {
  at.sam('in.sam', [record({ tags: ['OQ:Z:FFFF', 'BI:Z:NNNN', 'NM:i:0'] })]);
  const { records, warnings } = at.merged('--removeTags OQ,bd --removeTags BI in.sam');
  expect([records, warnings]).toEqual([[record({ tags: ['NM:i:0'] })], [expect.stringContaining('the tag bd,')]]);
});

test.for([
  ['--removeTags OQ,RG -o x.bam', 'cannot remove RG'],
  ['--removeTags CG -o x.bam', 'cannot remove CG'],
  ['--removeTags OQ:Z -o x.bam', 'two characters'],
  ['--removeTags HP --split -o {tag:HP}.bam', 'The split needs the tag HP'],
])('%s is refused', ([options, words], { at }) => {
  at.sam('in.sam', []);
  expect(at.refuse(`${options} in.sam`, 2)).toContain(words);
});

test.for([[['OQ:Z:FFFF', 'NM:i:0']], [[]]])(
  'verification catches an output with the tags %j',
  async ([tags], { at }) => {
    const files = [at.sam('in.sam', [record({ tags: ['OQ:Z:FFFF', 'NM:i:0'] })])];
    const verifying = verifyTampered(at, { files, removeTags: ['OQ'] }, async (staged) => {
      await at.bam('other.bam', [record({ tags })]);
      at.write(staged('out.bam'), at.bytes('other.bam'));
    });
    await expect(verifying).rejects.toMatchObject({ code: 'VERIFY_FAILED' });
  },
);

test.for([
  ['SA:Z:1,2,+,4M,9,0;a:1,2,5,+,4M,60,0;', '"a:1,2" in SA'],
  ['YA:Z:1:500:4M', '"1" in YA'],
  ['XP:Z:1,+500,4M', '"1" in XP'],
  ['XQ:Z:1:2,', undefined],
  ['MD:Z:1', undefined],
  ['XT:Z:1,x', undefined],
  ['CC:Z:1', undefined],
])('after a renaming, %s gets the warning %s', async ([tag, warning], { at }) => {
  const header = [SORTED, ...sequenceLines({ 1: 900, 'a:1,2': 900 })];
  const renameContigs = at.write('names', '1\tchr1\na:1,2\ta\n');
  const { warnings } = await run(at, [record({ contig: '1', tags: [tag] })], { renameContigs }, header);
  expect(warnings).toEqual(warning ? [expect.stringContaining(warning)] : []);
});

test('a suffix with letters is replaced only after bases', async ({ at }) => {
  const barcodes = {
    'ACGN-A1': 'ACGN-1',
    'ACGT-bc12': 'ACGT-1',
    'A1-B2': 'A1-B2-1',
    'ACGT-TTGC': 'ACGT-TTGC-1',
    '-A1': '-A1-1',
    'cell_7-12': 'cell_7-1',
    '-7': '-1',
    ACGT7: 'ACGT7-1',
    'ACXT-A1': 'ACXT-A1-1',
  };
  const reads = Object.keys(barcodes).map((barcode) => record({ tags: [`CB:Z:${barcode}`] }));
  const { records, warnings } = await run(at, reads, { barcodeSuffix: true });
  expect(records.map((line) => tagOf(line, 'CB'))).toEqual(Object.values(barcodes));
  expect(warnings).toEqual([expect.stringContaining('-A1, -bc12,')]);
});

test('--barcodeSuffix without CB tags gets a warning', async ({ at }) => {
  const { warnings } = await run(at, [record({ tags: ['BX:Z:AC-1'] })], { barcodeSuffix: true });
  expect(warnings).toEqual([expect.stringMatching(/No read of .*in.sam has a CB tag/)]);
});

test.for([
  [
    'recordBytes',
    { readGroup: 'ID:a-long-name\tSM:S', dropPG: true },
    /line 6 \(read large\): with its new tags it would be larger/,
  ],
  ['lineBytes', { outFormat: 'sam' }, /large.*as SAM it would be longer/],
])('a record that grows past the limit of %s is refused', async ([limit, options, message], { at }) => {
  const reads = [record(), record({ name: 'large', tags: [`XB:B:c${',-100'.repeat(3_000_000)}`] })];
  const files = limit === 'lineBytes' ? { files: [await at.bam('in.bam', reads)] } : {};
  const usual = LIMITS[limit];
  onTestFinished(() => (LIMITS[limit] = usual));
  LIMITS[limit] = 3_000_060;
  await expect(run(at, reads, { ...options, ...files })).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    message: expect.stringMatching(message),
  });
});

test('a sort corrects a wrong bin', async ({ at }) => {
  await at.bam('right.bam', [record({ position: 70_000 }), record({ contig: '*' })]);
  const { header, records } = dissectBam(at.bytes('right.bam'));
  const wrong = records.map((bytes) => Buffer.from(bytes).fill(0, 14, 16));
  await run(at, [], { files: [at.write('wrong.bam', packBlocks(Buffer.concat([header, ...wrong])))], sort: true });
  expect(dissectBam(at.bytes('out.bam')).records).toEqual(records);
});

test('a record may grow to exactly the limit, and get an ID that is not ASCII', async ({ at }) => {
  const usual = LIMITS.recordBytes;
  onTestFinished(() => (LIMITS.recordBytes = usual));
  // The fixed fields, the name, the CIGAR, the bases, the qualities and the new tag.
  LIMITS.recordBytes = 32 + 5 + 4 + 2 + 4 + 6;
  const { records } = await run(at, [record()], { readGroup: 'ID:é\tSM:S', dropPG: true });
  expect(records).toEqual([record({ tags: ['RG:Z:é'] })]);
});
