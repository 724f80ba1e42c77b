import { expect } from 'vitest';
import { parseReadName } from '../../dist/pipeline/regroup/read-names.js';
import { buildRecords, HEADER, naiveMerge, overlapping, record, tagOf } from '../support/records';
import { test } from '../support/workspace';

const MODE = '--mode flowcell-lane --sample S';
const lanes = [3, 2, 1].map((lane) => buildRecords(lane, 6000, { lane }));
const tagged = (line) => `${line}\tRG:Z:${line.split(':').slice(2, 4).join('.')}.S_1`;
const groupLine = (unit) => `@RG\tID:${unit}.S_1\tPL:illumina\tPU:${unit}\tSM:S\tLB:S_1`;
const expected = {
  header: [...HEADER, ...['FC0.2', 'FC1.1', 'FC1.3'].map(groupLine)],
  records: naiveMerge(lanes).map(tagged),
};

test.for([
  ['A00152:414:H5WGHDSX2:3:1101:1234:5678', 'H5WGHDSX2', '3'],
  ['A00152:414:H5WGHDSX2:3:1101:1234:5678:ACGT+TTGA', 'H5WGHDSX2', '3'],
  ['M01234:55:000000000-AB1CD:1:1101:1234:5678', '000000000-AB1CD', '1'],
  ['AV224401:run-A:2312345678:2:10102:0123:0456', '2312345678', '2'],
  ['HWI-ST999_0042:3:1101:1234:5678#ACGT/1', 'HWI-ST999_0042', '3'],
  ['V350099999L2C003R01200012345', 'V350099999', '2'],
])('%s is from flowcell %s, lane %s', ([name, flowcell, lane]) => {
  expect(parseReadName(name)).toMatchObject({ flowcell, lane });
});

test.for([
  'SRR062634.1',
  'HWI-ST9:138:4:17:7389-21153#0',
  '0a1b2c3d-1111-2222-3333-444455556666',
  'A00152:414:NA:NA:1101:1234:5678',
  'A00152:414:NA:1:1101:1234:5678',
  'A00152:414:H5WGHDSX2:x:1101:1234:5678',
])('%s stops the run, with the ways out', (name, { at }) => {
  at.sam('a.sam', [lanes[0][0], record({ name, contig: 'chr2' })]);
  const message = at.refuse(`${MODE} -i a.sam -o x.bam`);
  expect(message).toContain(`a.sam, line 6 (read ${name})`);
  expect(message).toMatch(/--namePattern.*--unknownLane/);
});

test('several files are merged, their old groups give way, and the output is indexed', async ({ at }) => {
  for (const [index, records] of lanes.entries()) {
    await at.bam(
      `${index}.bam`,
      records.map((line) => `${line}\tRG:Z:old`),
      [...HEADER, `@RG\tID:old\tSM:${index}`],
    );
  }
  at.succeed(`${MODE} -i 0.bam -i 1.bam -i 2.bam -o x.bam --verify`);
  expect(await at.read('x.bam')).toEqual(expected);
  expect(at.has('x.bam.bai')).toBe(true);
  at.succeed(`${MODE} -i 0.bam -o x.bam --no-index`);
  expect(at.has('x.bam.bai')).toBe(false);
});

test('it works from stdin, to a file and to stdout, and leaves no scratch', async ({ at }) => {
  await at.bam('a.bam', naiveMerge(lanes));
  const options = { input: at.bytes('a.bam'), env: { ...process.env, TMPDIR: at.folder } };
  expect(at.merged(`${MODE} -i -`, options)).toMatchObject(expected);
  at.succeed(`${MODE} -i - -o x.bam --verify`, options);
  expect(await at.read('x.bam')).toEqual(expected);
  at.sam('none.sam', []);
  expect(at.merged('-i x.bam -i none.sam -r chr2').records).toEqual(overlapping(expected.records, 'chr2'));
  expect(at.names()).toEqual(['a.bam', 'none.sam', 'x.bam', 'x.bam.bai', 'x.bam.log']);
});

test('one input may be in any order, and then gets no index', async ({ at }) => {
  at.sam('a.sam', lanes[0].toReversed());
  expect(at.succeed(`${MODE} -i a.sam -o x.bam --verify`).stderr).toContain('no index');
  expect((await at.read('x.bam')).records).toEqual(lanes[0].toReversed().map(tagged));
  expect(at.has('x.bam.bai')).toBe(false);
  expect(at.refuse(`${MODE} -i a.sam -o y.bam --index`)).toContain('not in coordinate order');
});

test('the library, centre, platform, pattern and unknown lane shape the groups', ({ at }) => {
  at.sam(
    'a.sam',
    ['FCX_7_001', 'SRR1.1', 'M:1:FC:2:3:4:5'].map((name) => record({ name })),
  );
  const options = '--library 2a --center KCG --platform ELEMENT --unknownLane rest';
  const { header, records } = at.merged(
    `${MODE} -i a.sam ${options} --namePattern ^(?<flowcell>[A-Z]+)_(?<lane>\\d+)_`,
  );
  expect(records.map((line) => tagOf(line, 'RG'))).toEqual(['FCX.7.S_2a', 'rest', 'FC.2.S_2a']);
  expect(header.slice(HEADER.length)).toEqual([
    '@RG\tID:FC.2.S_2a\tPL:ELEMENT\tPU:FC.2\tSM:S\tLB:S_2a\tCN:KCG',
    '@RG\tID:FCX.7.S_2a\tPL:ELEMENT\tPU:FCX.7\tSM:S\tLB:S_2a\tCN:KCG',
    '@RG\tID:rest\tPL:ELEMENT\tPU:rest\tSM:S\tLB:S_2a\tCN:KCG',
  ]);
});

test('10,000 groups pass, and one more is a wrong pattern', ({ at }) => {
  const reads = Array.from({ length: 10_001 }, (_, lane) => record({ name: `M:1:FC:${lane}:3:4:5` }));
  at.sam('a.sam', reads.slice(1));
  expect(at.merged(`${MODE} -i a.sam`).header).toHaveLength(HEADER.length + 10_000);
  at.sam('a.sam', reads);
  expect(at.refuse(`${MODE} -i a.sam -o x.bam`)).toContain('more than 10,000 read groups');
});
