import { createHash } from 'node:crypto';
import { expect } from 'vitest';
import { parseReadName } from '../../dist/pipeline/regroup/read-names.js';
import { replaceStart } from '../../dist/pipeline/write/replace-start.js';
import { grouped, regrouped, rg } from '../support/grouped';
import { buildRecords, HEADER, record } from '../support/records';
import { test } from '../support/workspace';

const LANES = { mode: 'flowcell-lane', sample: 'S' };

test.for([
  ['61ABCAAXX100108:3:55:3087:12679:BI', '61ABCAAXX100108.3', undefined],
  ['HWI-ST9:4:17:7389:21153_ACGTAC', 'HWI-ST9.4', undefined],
  ['SRR062634.17_HWI-ST9:4:17:7389:21153', 'HWI-ST9.4', undefined],
  ['NS500105:308:HCGGHAFXY:1:11106:8979:2856_CTGAGTGT', 'HCGGHAFXY.1', undefined],
  ['A00152:414:H5WGHDSX2:3:1101:1234:5678#ACGT/1', 'H5WGHDSX2.3', undefined],
  ['V350099999L2C003R01200012345', 'V350099999.2', 'DNBSEQ'],
  ['m64011_190830_220126/1/ccs', 'm64011_190830_220126', 'PACBIO'],
  ['m84011_220902_175841_s1/25/ccs/fwd', 'm84011_220902_175841_s1', 'PACBIO'],
  ['m131011_232109_42215_c1005977_s1_p0/17731', 'm131011_232109_42215_c1005977_s1_p0', 'PACBIO'],
])('%s is from %s', ([name, unit, platform]) => {
  expect(parseReadName(name)).toMatchObject({ unit, platform });
});

test.for([
  'HWI-ST9:138:4:17:7389-21153#0',
  'HWI-ST9:7:4:17:7389-21153#0',
  'HWI-ST9:138:4:17:7389',
  'HWI-ST9:138:4:7:7389:21153:ACGT',
  'HWI-ST9:7:4:17:7389:21153#0/1',
  'HWI-ST9:C0D8DACXX:1:1104:3874:86238:ACGT',
  'S1:AV224401:run:2312345678:2:10102:123:456',
  'chr1:100:200:3:4',
  'mate/1',
])('%s only resembles a known form', (name) => {
  expect(parseReadName(name)).toBeUndefined();
});

test('a name is not taken for the lane of an earlier one that starts as it does', async ({ at }) => {
  at.sam(
    'a.sam',
    ['M:1:FC:1:1:1:1', 'M:1:FC:1:x:1:1'].map((name) => record({ name })),
  );
  await expect(regrouped(at, ['a.sam'], LANES)).rejects.toMatchObject({ code: 'UNKNOWN_READ_NAME' });
});

test('the names tell the platform, unless --platform does', async ({ at }) => {
  at.sam(
    'a.sam',
    ['V35L2C003R012001', 'm64011_190830_220126/1/ccs'].map((name) => record({ name })),
  );
  const { lines, warnings } = await regrouped(at, ['a.sam'], LANES);
  expect(lines).toEqual([
    'ID:V35.2.S_1 PL:DNBSEQ PU:V35.2 SM:S LB:S_1',
    'ID:m64011_190830_220126.S_1 PL:PACBIO PU:m64011_190830_220126 SM:S LB:S_1',
  ]);
  expect(warnings).toContain("PacBio's tools");
  expect((await regrouped(at, ['a.sam'], { ...LANES, platform: 'illumina' })).lines[0]).toContain('PL:illumina');
});

test('libraries are kept apart where asked, each with a PU of its own, and otherwise warned of', async ({ at }) => {
  grouped(at, 'a.sam', ['ID:a SM:S LB:pcr', 'ID:b SM:S LB:free', 'ID:c SM:S LB:unused'], ['a', 'b', undefined]);
  expect((await regrouped(at, ['a.sam'], LANES)).warnings).toMatch(
    /libraries "pcr", "free" are merged into one, "S_1".*--keepLibraries/,
  );
  const kept = await regrouped(at, ['a.sam'], { ...LANES, keepLibraries: true });
  expect(kept.lines).toEqual([
    'ID:FC.1.S_1 PL:illumina PU:FC.1.S_1 SM:S LB:S_1',
    'ID:FC.1.S_free PL:illumina PU:FC.1.free SM:S LB:free',
    'ID:FC.1.S_pcr PL:illumina PU:FC.1.pcr SM:S LB:pcr',
  ]);
  expect(kept.ids).toEqual(['FC.1.S_pcr', 'FC.1.S_free', 'FC.1.S_1']);
  expect(kept.warnings).not.toContain('merged into one');
});

test("with --keepLibraries, untagged reads take the library of their file's only @RG line", async ({ at }) => {
  grouped(at, 'a.sam', ['ID:a SM:S LB:pcr'], [undefined]);
  grouped(at, 'b.sam', ['ID:b SM:S LB:free'], [undefined, 'undeclared']);
  const { ids } = await regrouped(at, ['a.sam', 'b.sam'], { ...LANES, keepLibraries: true });
  expect(ids).toEqual(['FC.1.S_pcr', 'FC.1.S_free', 'FC.1.S_1']);
});

test('reads of an unknown lane keep their platform, or have none', async ({ at }) => {
  const read = (id) => record({ name: 'odd', tags: id ? [`RG:Z:${id}`] : [] });
  at.sam('a.sam', ['i', 'o', undefined].map(read), [...HEADER, rg('ID:i PL:ILLUMINA'), rg('ID:o PL:ONT')]);
  at.sam('b.sam', [read()]);
  const linesOf = async (names, more) => (await regrouped(at, names, { ...LANES, unknownLane: 'x', ...more })).lines;
  expect(await linesOf(['a.sam', 'b.sam'])).toEqual([
    'ID:x PL:ONT PU:x SM:S LB:S_1',
    'ID:x.ILLUMINA PL:ILLUMINA PU:x.ILLUMINA SM:S LB:S_1',
    'ID:x.noPL PU:x.noPL SM:S LB:S_1',
  ]);
  expect(await linesOf(['b.sam'])).toEqual(['ID:x PU:x SM:S LB:S_1']);
  expect(await linesOf(['a.sam'], { platform: 'ULTIMA' })).toEqual(['ID:x PL:ULTIMA PU:x SM:S LB:S_1']);
});

test('a pattern that backtracks without end is refused', async ({ at }) => {
  at.sam('a.sam', [record({ name: `${'a'.repeat(60)}/1` })]);
  const namePattern = String.raw`^(?<flowcell>(\w+_?)+):(?<lane>\d+)`;
  await expect(regrouped(at, ['a.sam'], { ...LANES, namePattern })).rejects.toThrow(/--namePattern .* takes too long/);
});

// A pipe gives no samples, so its guess is always wrong.
test.for(['bam --md5', 'bam --md5 --csi', 'ubam --md5', 'sam --md5', 'sam.gz --md5'])(
  'a wrong guess at the groups gives the same bytes as a right one: %s',
  async (options, { at }) => {
    const [ending] = options.split(' ');
    await at.bam('a.bam', buildRecords(1, 3000));
    at.write('right/keep', '');
    at.write('wrong/keep', '');
    const words = (folder, input) => `--mode flowcell-lane --sample S -i ${input} --verify -o ${folder}/x.${options}`;
    at.succeed(words('right', 'a.bam'));
    at.succeed(words('wrong', '-'), { input: at.bytes('a.bam') });
    expect(at.text(`right/x.${ending}.log`)).not.toContain('moving the blocks');
    expect(at.text(`wrong/x.${ending}.log`)).toContain('moving the blocks');
    const files = (folder) =>
      at
        .names(folder)
        .flatMap((name) => (name.endsWith('.log') ? [] : [[name, at.bytes(`${folder}/${name}`).toString('base64')]]));
    expect(files('wrong')).toEqual(files('right'));
  },
);

test('a lane that the samples miss still gets its line', async ({ at }) => {
  const reads = buildRecords(1, 40_000).map((line, index) =>
    index === 1800 ? line.replace(':FC1:1:', ':RARE:2:') : line,
  );
  at.sam('a.sam', reads);
  const log = [];
  const { lines } = await regrouped(at, ['a.sam'], { ...LANES, onLog: (line) => log.push(line) });
  expect(log.join('\n')).toContain('moving the blocks');
  expect(lines.map((line) => line.split(' ')[0])).toEqual(['ID:FC1.1.S_1', 'ID:RARE.2.S_1']);
});

test.for([0, 7, 100, 5_000_000])('the start of a file gives way to one of %i bytes', async (size, { at }) => {
  const rest = Buffer.from(Uint32Array.from({ length: 2_300_000 }, (_, index) => index).buffer);
  const start = Buffer.alloc(size, 'h');
  const path = at.write('x', Buffer.concat([Buffer.alloc(100), rest]));
  const hash = createHash('md5');
  expect(await replaceStart(path, 100, start, hash, undefined)).toBe(size + rest.length);
  const expected = createHash('md5').update(start).update(rest).digest('hex');
  expect([hash.digest('hex'), createHash('md5').update(at.bytes('x')).digest('hex')]).toEqual([expected, expected]);
});

test('an input that is not in the order it claims gets a true header, and no index', async ({ at }) => {
  at.sam(
    'a.sam',
    [9, 3].map((position) => record({ name: `M:1:FC:1:1:1:${position}`, position })),
  );
  const { header, warnings } = await regrouped(at, ['a.sam'], LANES);
  expect(header).toEqual([
    '@HD\tVN:1.6\tSO:unsorted',
    ...HEADER.slice(1),
    rg('ID:FC.1.S_1 PL:illumina PU:FC.1 SM:S LB:S_1'),
  ]);
  expect(warnings).toMatch(/gets no index[^]*says SO:unsorted/);
  expect(at.names()).toEqual(['a.sam', 'out.bam']);
});

test('--keepLibraries keeps a library named 1 apart from reads that had none', async ({ at }) => {
  grouped(at, 'a.sam', ['ID:a SM:S LB:1', 'ID:b SM:S'], ['a', undefined]);
  expect((await regrouped(at, ['a.sam'], { ...LANES, keepLibraries: true })).ids).toEqual(['FC.1.S.1', 'FC.1.S_1']);
});

test('libraries whose IDs would be one are told apart by the remedy', async ({ at }) => {
  grouped(at, 'a.sam', ['ID:a SM:S LB:x', 'ID:b SM:S LB:S_x'], ['a', 'b']);
  const options = { ...LANES, keepLibraries: true };
  const { message } = await regrouped(at, ['a.sam'], options).catch((error) => error);
  const setRG = /--setRG '(.*)'/.exec(message)[1];
  expect((await regrouped(at, ['a.sam'], { ...options, setRG })).ids).toEqual(['FC.1.S.x', 'FC.1.S.S_x']);
});

test('--keepRG keeps two read groups of one input apart, though both match an earlier one', async ({ at }) => {
  grouped(at, 'a', ['ID:1 SM:S LB:x'], ['1']);
  grouped(at, 'b', ['ID:1 SM:S LB:y'], ['1']);
  grouped(at, 'c', ['ID:1 SM:S LB:y', 'ID:1.1 SM:S LB:y'], ['1', '1.1']);
  expect((await regrouped(at, ['a', 'b', 'c'], { keepRG: true })).ids).toEqual(['1', '1.1', '1.1', '1.1.1']);
});

test.for([
  [['ID:a SM:S PM:Nova DT:2024-01-31'], {}, /fields of the old ones: PM, DT\..*--setRG PM:Nova\./],
  [['ID:a SM:S PM:Nova CN:here'], { setRG: 'PM:Nova', centre: 'here' }, /^$/],
  [['ID:a SM:S', 'ID:b SM:S'], {}, /"a", "b" are put into one library, "S_1".*no LB field for them/],
  [['ID:a SM:S LB:x', 'ID:b SM:S'], {}, /no LB field for "b"/],
  [['ID:a SM:S LB:x', 'ID:b SM:S'], { keepLibraries: true }, /^$/],
])('flowcell-lane mode says what it loses of %j with %j', async ([lines, options, warning], { at }) => {
  grouped(at, 'a', lines, ['a', 'b']);
  const { report } = await regrouped(at, ['a'], { mode: 'flowcell-lane', sample: 'S', ...options });
  expect(report.warnings.filter((each) => !each.includes('replaced the RG tag')).join()).toMatch(warning);
});
