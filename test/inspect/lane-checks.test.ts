// The mistakes that are made when lanes are put together.
import { expect, vi } from 'vitest';
import { inspectFiles, mergeBam } from '../../dist/index.js';
import { readAt, writeCram, GENOME_HEADER } from '../support/genome';
import { HEADER, record } from '../support/records';
import { hasSamtools } from '../support/tools';
import { test } from '../support/workspace';

const lineOf = (id, fields = {}) =>
  [
    '@RG',
    ...Object.entries({ ID: id, SM: 'S', LB: 'L', PL: 'ILLUMINA', ...fields }).map((each) => each.join(':')),
  ].join('\t');

/** Pairs of reads with the same end. `isMarked` flags the second of each, and `barcodes` take turns. */
function readsOf(id, { count = 200, lane = id, isMarked = false, barcodes, flag = 0 } = {}) {
  return Array.from({ length: count }, (_, index) =>
    record({
      name: `M:1:FC:${lane}:1:1:${index}`,
      position: 1 + (index >> 1),
      flag: flag | (isMarked && index % 2 ? 1024 : 0),
      tags: [`RG:Z:${id}`, ...(barcodes ? [`BC:Z:${barcodes[index % barcodes.length]}`] : [])],
    }),
  );
}

const lane = (at, id, reads, fields) => at.sam(`${id}.sam`, readsOf(id, reads), [...HEADER, lineOf(id, fields)]);
const inspect = (files, options = {}) => inspectFiles({ files, threads: 1, ...options });
const kindsOf = ({ findings }) => findings.map(({ kind }) => kind);

/** Runs the suggested commands, and inspects the files as they are then. */
function inspectFixed(at, { suggestions, files }) {
  for (const { command } of suggestions) expect(at.shell(command), command).toMatchObject({ status: 0 });
  const outputOf = (file) => suggestions.findLast(({ path }) => path === file.path)?.output ?? file.path;
  return inspect(files.map(outputOf));
}

test('a top-up of a marked library is noticed by a merge and by inspection, and the fixes work', async ({ at }) => {
  const files = [lane(at, 1, { isMarked: true }), lane(at, 2)];
  const { warnings } = await mergeBam({ files, output: at.path('m.bam'), threads: 1 });
  expect(warnings).toEqual([
    expect.stringMatching(/marked in the read group "1" of .*but not in the read group "2".*--markDuplicates/),
  ]);
  for (const inspected of [files, [at.path('m.bam')]]) {
    const report = await inspect(inspected);
    expect(report.findings).toMatchObject([{ kind: 'partly-marked', readGroups: ['2'] }]);
    expect(kindsOf(await inspectFixed(at, report))).toEqual([]);
    const { records } = await at.read(report.suggestions[0].output.slice(at.folder.length));
    expect(records.filter((line) => line.includes('\t1024\t'))).toHaveLength(300);
  }
});

test.for([
  ['a small lane', { count: 40 }, {}],
  ['another library', {}, { LB: 'M' }],
  ['another sample', {}, { SM: 'T' }],
  ['unmapped reads', { flag: 4 }, {}],
  ['a marked lane', { isMarked: true }, {}],
])('%s beside a marked lane is no finding', async ([, reads, fields], { at }) => {
  const files = [lane(at, 1, { isMarked: true }), lane(at, 2, reads, fields)];
  const { warnings } = await mergeBam({ files, output: at.path('m.bam'), threads: 1 });
  expect([warnings.filter((each) => each.includes('marked')), kindsOf(await inspect(files))]).toEqual([[], []]);
});

test('a lane beside the marked file that was made from it is no finding', async ({ at }) => {
  const files = [lane(at, 1)];
  await mergeBam({ files, output: at.path('m.bam'), markDuplicates: true, threads: 1 });
  expect(kindsOf(await inspect([...files, at.path('m.bam')]))).toEqual([]);
});

const [A, B, C, D] = ['AACCGGTA', 'TTGACACG', 'GCATTCAG', 'CGTGATCC'];

test.for([
  [`${A}-${B}`, [`${A}+${B}`], false],
  [`${A}-${B}`, [`${A}+CGTGTCAA`], false],
  [`${A}-${B}`, ['AACNGGTT+TTGACGCG', 'NNNNNNNN+NNNNNNNN'], false],
  [`${A}-${B}`, [A.toLowerCase()], false],
  [A, [`${A}AT+${C}`], false],
  [A, [A, B, C, D], false],
  [`${A},${B}`, [B], false],
  ['barcode01', [B], false],
  [A, ['barcode01'], false],
  [A, [B], true],
  [A, ['AACCGCAT'], true],
  [`${A}-${B}`, [`${A}+${C}`], true],
])('the BC %s and reads with %j: a finding is %s', async ([BC, barcodes, isFound], { at }) => {
  const report = await inspect([lane(at, 1, { barcodes }, { BC })]);
  expect(kindsOf(report)).toEqual(isFound ? ['other-barcode'] : []);
  expect(kindsOf(await inspectFixed(at, report))).toEqual([]);
});

test('a lane that was swapped between a tumour and its normal is found in both, and set apart', async ({ at }) => {
  const tumour = { SM: 'T', LB: 'T1' };
  const files = [A, A, B].map((barcode, index) => lane(at, 1 + index, { barcodes: [barcode] }));
  files.push(
    ...[B, B, A].map((barcode, index) => lane(at, 4 + index, { barcodes: [barcode], lane: 1 + index }, tumour)),
  );
  const report = await inspect(files);
  expect(report.findings).toMatchObject([
    {
      readGroups: ['3'],
      message: expect.stringMatching(`"${B}", but the read group "1" in .* has "${A}". .* the sample "T"`),
    },
    { readGroups: ['6'], message: expect.stringContaining('the sample "S"') },
  ]);
  expect(report.suggestions[0].guesses).toContainEqual({ readGroup: '3', field: 'SM', value: `S.${B}` });
  expect(kindsOf(await inspectFixed(at, report))).toEqual([]);
});

test('a swapped lane within one read group is found, and set apart', async ({ at }) => {
  const reads = [A, A, B].flatMap((barcode, index) => readsOf('g', { lane: index + 1, barcodes: [barcode] }));
  const report = await inspect([at.sam('in.sam', reads, [...HEADER.slice(1), lineOf('g')])]);
  expect(kindsOf(report)).toEqual(['group-spans-lanes', 'other-barcode']);
  const fixed = await inspectFixed(at, report);
  expect([kindsOf(fixed), fixed.files[0].readGroups.map(({ fields }) => fields.SM)]).toEqual([
    [],
    ['S', 'S', `S.${B}`],
  ]);
});

test('a library may have a read group for each of its barcodes, and few reads prove nothing', async ({ at }) => {
  const files = [A, B, A, B].map((barcode, index) => lane(at, index, { lane: 1 + (index >> 1), barcodes: [barcode] }));
  expect(kindsOf(await inspect([...files, lane(at, 9, { count: 5, barcodes: [C] })]))).toEqual([]);
});

test.skipIf(!hasSamtools)('both are found in a CRAM without its reference', async ({ at }) => {
  const reads = Array.from({ length: 400 }, (_, index) => {
    const id = 1 + (index % 2);
    const tags = [`RG:Z:${id}`, `BC:Z:${id === 1 ? A : B}`];
    return readAt('chr1', 1 + index, { name: `M:1:FC:${id}:1:1:${index}`, flag: index % 4 === 0 ? 1024 : 0, tags });
  });
  writeCram(at, 'in.cram', reads, 'version=3.0', [...GENOME_HEADER, lineOf(1), lineOf(2)]);
  vi.stubEnv('PATH', at.folder);
  const report = await inspect([at.path('in.cram')]).finally(() => vi.unstubAllEnvs());
  expect([kindsOf(report), report.files[0].checksum]).toEqual([['other-barcode', 'partly-marked'], undefined]);
});

test('a header with another sample than the config is renamed, unless that would merge samples', async ({ at }) => {
  lane(at, 1, { count: 2 });
  at.sam(
    'two.sam',
    [...readsOf(2, { count: 1 }), ...readsOf(3, { count: 1 })],
    [...HEADER, lineOf(2), lineOf(3, { SM: 'N' })],
  );
  const { findings, suggestions } = await inspect(undefined, { config: at.write('sheet.csv', 'T,1.sam\nS,two.sam\n') });
  expect(findings.map(({ kind, readGroups }) => [kind, readGroups])).toEqual([
    ['other-sample', ['1']],
    ['other-sample', ['3']],
  ]);
  for (const { command } of suggestions) expect(at.shell(command)).toMatchObject({ status: 0 });
  const config = at.write('sheet.csv', 'T,1.fixed.bam\nS,two.S.bam\nN,two.N.bam\n');
  expect(await inspect(undefined, { config })).toMatchObject({ findings: [], unreadable: [] });
});

test.for([
  ['Solexa', 'ILLUMINA'],
  ['OxfordNanopore', 'ONT'],
  ['ours', 'ILLUMINA'],
  ['illumina', undefined],
])('the platform %s becomes %s', async ([PL, fixed], { at }) => {
  const report = await inspect([lane(at, 1, { count: 2 }, { PL })]);
  expect(kindsOf(report)).toEqual(fixed ? ['unknown-platform'] : []);
  expect((await inspectFixed(at, report)).files[0].readGroups[0].fields.PL).toBe(fixed ?? PL);
});

test('the placeholder of a suggested command gets a warning, and not the same command again', async ({ at }) => {
  const report = await inspect([lane(at, 1, { count: 2 }, { PL: 'PLATFORM' })]);
  expect([kindsOf(report), report.warnings]).toEqual([[], [expect.stringContaining('placeholder PL:PLATFORM')]]);
});

test('two Nanopore runs may share a flowcell', async ({ at }) => {
  const header = [...HEADER, ...['a', 'b'].map((id) => lineOf(id, { PL: 'ONT', PU: 'FAK123' }))];
  const reads = ['a', 'b'].map((id) => record({ name: id, tags: [`RG:Z:${id}`] }));
  expect(kindsOf(await inspect([at.sam('in.sam', reads, header)]))).toEqual([]);
});

test.for([
  ['OLD\tSM\n2\tN\n4\tT\n', false],
  ['OLD\tSM\n2\tN\n', true],
])('the edits %j merge samples: %s', async ([table, merges], { at }) => {
  const header = [...HEADER, ...['T', 'T', 'N', 'N'].map((SM, index) => lineOf(index + 1, { SM }))];
  const files = [
    at.sam(
      'in.sam',
      [1, 2, 3, 4].flatMap((id) => readsOf(id, { count: 1 })),
      header,
    ),
  ];
  const { warnings } = await mergeBam({
    files,
    editRG: at.write('edits.tsv', table),
    output: at.path('m.bam'),
    threads: 1,
  });
  expect(warnings.some((each) => each.includes('merged into one'))).toBe(merges);
});
