import { expect } from 'vitest';
import { inspectFiles } from '../../dist/index.js';
import { grouped, regrouped, rg } from '../support/grouped';
import { buildRecords, HEADER, record } from '../support/records';
import { test } from '../support/workspace';

const whole = (id, more = '') => `ID:${id} SM:S LB:l PL:ILLUMINA${more}`;
const inspect = (at, ...names) => inspectFiles({ files: names.map(at.path), threads: 1 });
const read = (name, id) => record({ name, tags: id ? [`RG:Z:${id}`] : [] });

test('the table has a row for each group and lane, in a file of any order', ({ at }) => {
  const reads = [read('M:1:FC:2:1:1:1', 'g'), read('M:1:FC:1:1:1:1', 'g'), read('M:1:FC:2:1:1:2', 'g'), read('SRR1.1')];
  at.sam(
    'a b.sam',
    [record({ contig: '*', name: 'SRR1.2' }), ...reads],
    [...HEADER, rg(whole('g')), rg(whole('empty'))],
  );
  const { status, stdout, stderr } = at.run(['--mode', 'inspect', 'a b.sam']);
  expect(stdout.split('\n').map((line) => line.replaceAll('\t', '|'))).toEqual([
    'file|read group|sample|library|flowcell|lane|reads',
    'a b.sam|-|-|-|unknown|unknown|2',
    'a b.sam|g|S|l|FC|1|1',
    'a b.sam|g|S|l|FC|2|2',
    'a b.sam|empty|S|l|-|-|0',
    '',
  ]);
  expect(stderr).toMatch(/The read group "g" spans 2 lanes: FC.1, FC.2.\n.*guesses.*\n.*copy:\n {2}mergeBam .*\n$/);
  expect([status, at.names()]).toEqual([3, ['a b.sam']]);
});

test('the status is 0 for a sound cohort, and 1 where a file cannot be read, which does not stop the others', ({
  at,
}) => {
  grouped(at, 'a.sam', [whole('g')], ['g']);
  at.write('c.tsv', 'S\ta.sam\tKCG\n');
  expect(at.run('--mode inspect --config c.tsv')).toMatchObject({ status: 0, stderr: '' });
  at.write('bad.bam', 'nonsense');
  const { status, stdout, stderr } = at.run('--mode inspect bad.bam a.sam --report r.json');
  expect([status, stdout, stderr]).toEqual([
    1,
    expect.stringContaining('a.sam\tg'),
    expect.stringMatching(/^ERROR: bad\.bam/),
  ]);
  expect(at.json('r.json')).toMatchObject({
    mode: 'inspect',
    files: [{ reads: 1 }],
    unreadable: [{ errorCode: 'UNKNOWN_FORMAT' }],
  });
});

const lane = (number, id) => read(`M:1:FC:${number}:1:1:1`, id);

test.for([
  ['reads-without-group', [whole('g')], [lane(1, 'g'), lane(1), read('SRR1.1')]],
  ['reads-without-group', [whole('g')], [read('SRR1.1')], ['line-without-reads']],
  ['tag-without-line', [], [lane(1, 'g')]],
  ['line-without-reads', [whole('g'), whole("it's")], [lane(1, 'g')]],
  ['missing-field', ['ID:g SM:S LB:l'], [lane(1, 'g')]],
  [
    'missing-field',
    [whole('g'), 'ID:h SM:S LB:m PL:ILLUMINA', 'ID:i SM:S PL:ILLUMINA'],
    [lane(1, 'g'), lane(1, 'h'), lane(1, 'i')],
  ],
  ['group-spans-lanes', [whole('g')], [lane(1, 'g'), lane(2, 'g')]],
  ['shared-unit', [whole('g', ' PU:u'), whole('h', ' PU:u')], [lane(1, 'g'), lane(1, 'h')]],
  ['shared-unit', [whole('g', ' PU:u'), whole('h', ' PU:u'), whole('i')], [lane(1, 'g'), lane(1, 'h'), lane(1, 'i')]],
  ['colliding-id', [whole('first', ' DS:other')], [lane(1, 'first')]],
  ['colliding-id', [whole('g'), 'ID:g SM:T DS:other'], [lane(1, 'g')]],
  ['missing-field', ['ID:g SM:S LB:l'], [record({ contig: 'chr2', tags: ['RG:Z:g'] }), lane(1, 'g')]],
])('the command for %s fixes it, and changes nothing else (%#)', async ([kind, lines, reads, others = []], { at }) => {
  grouped(at, 'first.sam', [whole('first')], ['first']);
  at.sam('a $x.sam', reads, [...HEADER, ...lines.map(rg)]);
  const before = await inspect(at, 'first.sam', 'a $x.sam');
  expect(before.findings.map((finding) => finding.kind)).toEqual([kind, ...others]);
  expect(at.shell(before.findings[0].command)).toMatchObject({ status: 0 });
  const after = await inspect(at, 'first.sam', 'a $x.fixed.bam');
  expect(after.findings).toEqual([]);
  expect(after.files[1].checksum).toBe(before.files[1].checksum);
});

test("a config's deleted original does not stop the others", async ({ at }) => {
  grouped(at, 'a.sam', [whole('g')], ['g']);
  const config = at.write('c.tsv', 'S\tgone.bam\nT\ta.sam\n');
  expect(await inspectFiles({ config, threads: 1 })).toMatchObject({
    files: [{ reads: 1 }],
    unreadable: [{ path: 'gone.bam', errorCode: 'FILE_NOT_FOUND' }],
  });
});

test('the checksum survives a repair and a new order, and not a changed base', async ({ at }) => {
  const reads = buildRecords(1, 500);
  at.sam('a.sam', reads);
  at.sam('reversed.sam', reads.toReversed());
  at.sam('changed.sam', [...reads.slice(1), reads[0].replace(/\t([ACGTN]{30})/, '\tM$1').replace(/\tM./, '\tM')]);
  await regrouped(at, ['a.sam'], { mode: 'flowcell-lane', sample: 'S' });
  const [own, ...others] = (await inspect(at, 'a.sam', 'reversed.sam', 'out.bam', 'changed.sam')).files;
  expect(own.checksum).toMatch(/^[\da-f]{16,}$/);
  expect(others.map(({ checksum }) => checksum === own.checksum)).toEqual([true, true, false]);
});
