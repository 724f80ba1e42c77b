import { chmodSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { mergeBam } from '../../dist/index.js';
import { packBlocks } from '../support/bgzf';
import { buildRecords, HEADER, naiveMerge, record, tagOf } from '../support/records';
import { hasSamtools } from '../support/tools';
import { test } from '../support/workspace';
import { verifyTampered } from '../verify/tampering';

const GROUPS = ['@RG\tID:a\tSM:A', '@RG\tID:b\tSM:B', '@RG\tID:c\tSM:A'];
const RECORD_BYTES = 54;
const tagged = (lines, ids) => lines.map((line, index) => `${line}\tRG:Z:${ids[index % ids.length]}`);
const split = (at, files, pattern, options = {}) =>
  mergeBam({ files: files.map(at.path), output: at.path(pattern), split: true, verify: true, threads: 1, ...options });
const readsOf = (...ids) =>
  ids.map((id, index) => record({ name: `r${index}`, position: index + 1, tags: id ? [`RG:Z:${id}`] : [] }));

test('each output gets its own reads in order, its own lines, and its own sidecar files', async ({ at }) => {
  const inputs = [tagged(buildRecords(1, 9000), 'abbc'), tagged(buildRecords(2, 4000), 'ab')];
  inputs.forEach((records, index) => at.sam(`${index}.sam`, records, [...HEADER, ...GROUPS]));
  const report = await split(at, ['0.sam', '1.sam'], 'out/{SM}/all.bam', { index: true, md5: true, qc: true });
  for (const [row, [sample, ids]] of Object.entries({ A: ['a', 'c'], B: ['b'] }).entries()) {
    const records = naiveMerge(inputs).filter((line) => ids.includes(tagOf(line, 'RG')));
    const header = [...HEADER, ...GROUPS.filter((line) => line.endsWith(sample))];
    const path = `out/${sample}/all.bam`;
    expect(await at.read(path)).toEqual({ header, records });
    expect(report.outputs[row]).toMatchObject({
      path: at.path(path),
      reads: records.length,
      readGroupIds: ids,
      verified: true,
    });
    expect(at.names(`out/${sample}`)).toHaveLength(6);
    expect(
      at
        .text(`${path}.flagstat`)
        .split(/ \+ | in /, 2)
        .map(Number)
        .reduce((a, b) => a + b),
    ).toBe(records.length);
    expect(Object.keys(at.json(`${path}_mqc.json`).data['all.bam'])).toEqual(ids);
  }
  expect(report.output.bytes).toBe(at.bytes('out/A/all.bam').length + at.bytes('out/B/all.bam').length);
});

test.for([{}, { sort: true }])('the split follows flowcell-lane mode (%j)', async (options, { at }) => {
  const reads = [1, 2, 1].map((lane, index) => record({ name: `M:1:FC:${lane}:1:1:${index}`, position: index + 1 }));
  at.sam('in.sam', reads);
  const { outputs } = await split(at, ['in.sam'], '{PU}.bam', { mode: 'flowcell-lane', sample: 'S', ...options });
  expect(outputs.map(({ path, reads }) => [path, reads])).toEqual([
    [at.path('FC.1.bam'), 2],
    [at.path('FC.2.bam'), 1],
  ]);
});

test('an unsorted input keeps its order, and names that need a choice of variant are split too', async ({ at }) => {
  const reads = readsOf('a', 'b', 'a').toReversed();
  at.sam('in.sam', reads, [...HEADER.slice(1), ...GROUPS]);
  await split(at, ['in.sam'], '{SM}.sam');
  expect((await at.read('A.sam')).records).toEqual([reads[0], reads[2]]);
  const named = ['x7a', 'x07b'].map((name) => record({ name, tags: ['RG:Z:a'] }));
  named.forEach((line, index) => at.sam(`${index}.sam`, [line], [...HEADER.slice(1), ...GROUPS]));
  await split(at, ['0.sam', '1.sam'], 'named-{SM}.sam', { order: 'queryname' });
  expect((await at.read('named-A.sam')).records).toEqual(named.toReversed());
});

test.skipIf(!hasSamtools)('CRAM outputs are written one after another', async ({ at }) => {
  at.sam('in.sam', readsOf('a', 'b', 'c'), [...HEADER, ...GROUPS]);
  await split(at, ['in.sam'], 'out/{SM}.cram', { index: true, cramReference: 'none' });
  expect(at.names('out')).toEqual(['A.cram', 'A.cram.crai', 'B.cram', 'B.cram.crai']);
  expect(at.samtools('view out/A.cram').match(/^r\d/gm)).toEqual(['r0', 'r2']);
});

test.for([
  [
    'a read without a read group',
    readsOf('a', ''),
    '{SM}',
    /in\.sam, line 9 \(read r1\).*--defaultRG/,
    { defaultRG: 'ID:rest\tSM:C' },
  ],
  ['a tag without a line', readsOf('a', 'x'), '{ID}', /in\.sam.*"x".*--declareRG/, { declareRG: true }],
  ['a line without the field', readsOf('a', 'b'), '{LB}', /LB field.*"a"/, { setRG: 'LB:{ID}' }],
])('%s is refused and leaves nothing, and the remedy works', async ([, reads, field, message, remedy], { at }) => {
  at.sam('in.sam', reads, [...HEADER, ...GROUPS]);
  await expect(split(at, ['in.sam'], `${field}/x.bam`)).rejects.toThrow(message);
  expect(at.names()).toEqual(['in.sam']);
  const { outputs } = await split(at, ['in.sam'], `${field}/x.bam`, remedy);
  expect(outputs.filter(({ reads }) => reads === 1)).toHaveLength(2);
});

test('values stay within one name, and never share a file', async ({ at }) => {
  const samples = ['..', '../up', 'a/b', 'a%2Fb', '-x', 's1', 'S1', 'S1~2', 'Zoe\u0308', 'Zo\u00eb', '{ID}$&'];
  const header = [...HEADER, ...samples.map((sample, id) => `@RG\tID:${id}\tSM:${sample}`)];
  at.sam('in.sam', readsOf(...samples.map((_, id) => String(id))), header);
  const { outputs, warnings } = await split(at, ['in.sam'], 'out/{SM}');
  const names = [
    '%2E%2E',
    '%2E.%2Fup',
    'a%2Fb',
    'a%252Fb',
    '%2Dx',
    's1',
    'S1~2',
    'S1%7E2',
    'Zoe\u0308',
    'Zo\u00eb~2',
    '{ID}$&',
  ];
  expect(outputs.map(({ path }) => path)).toEqual(names.map((name) => at.path(`out/${name}`)));
  expect(at.names('out')).toEqual(names.toSorted());
  expect(warnings).toEqual([expect.stringContaining('S1~2'), expect.stringContaining('~2')]);
});

test('the fields of a pattern cannot run together', async ({ at }) => {
  at.sam('in.sam', readsOf('1', '2'), [...HEADER, '@RG\tID:1\tSM:a\tLB:bc', '@RG\tID:2\tSM:ab\tLB:c']);
  await split(at, ['in.sam'], 'out/{SM}{LB}.bam');
  expect(at.names('out')).toEqual(['abc.bam', 'abc~2.bam']);
});

test('an existing output needs --overwrite, an input is never replaced, and all outputs appear or none', async ({
  at,
}) => {
  at.sam('in.sam', readsOf('a', 'b'), [...HEADER, ...GROUPS]);
  at.write('B.bam', 'older');
  await expect(split(at, ['in.sam'], '{SM}.bam')).rejects.toThrow(/B\.bam already exists.*--overwrite/);
  chmodSync(at.path('B.bam'), 0o444);
  await expect(split(at, ['in.sam'], '{SM}.bam', { overwrite: true })).rejects.toThrow('write-protected');
  expect([at.names(), at.text('B.bam')]).toEqual([['B.bam', 'in.sam'], 'older']);
  at.sam('A.sam', readsOf('a'), [...HEADER, ...GROUPS]);
  await expect(split(at, ['A.sam'], '{SM}.sam', { overwrite: true })).rejects.toThrow('would overwrite the input');
});

test('a dry run lists the outputs and makes no folder', async ({ at }) => {
  at.sam('in.sam', readsOf('a'), [...HEADER, ...GROUPS]);
  const { outputs } = await split(at, ['in.sam'], 'out/{SM}.bam', { dryRun: true });
  expect([outputs.map(({ path }) => path), at.names()]).toEqual([
    [at.path('out/A.bam'), at.path('out/B.bam')],
    ['in.sam'],
  ]);
});

test.for([
  [
    'a read that is in the wrong file',
    (a, b) => [a + b.slice(-RECORD_BYTES), b.slice(0, -RECORD_BYTES)],
    /no @RG line/,
  ],
  ['a read that took the place of another', (a, b) => [a.replace(/(?<!ch)r1\0/, 'r0\0'), b], /checksum/],
])('--verify notices %s', async ([, change, message], { at }) => {
  const files = [at.sam('in.sam', readsOf('a', 'c', 'b'), [...HEADER, ...GROUPS])];
  const verifying = verifyTampered(at, { files, output: at.path('{SM}.bam'), split: true }, (stagedName) => {
    const names = ['A.bam', 'B.bam'].map(stagedName);
    const changed = change(...names.map((name) => gunzipSync(at.bytes(name)).toString('latin1')));
    names.forEach((name, index) => at.write(name, packBlocks(Buffer.from(changed[index], 'latin1'))));
  });
  await expect(verifying).rejects.toThrow(message);
});

test('the command writes one log, beside the outputs', ({ at }) => {
  at.sam('in.sam', readsOf('a', 'b'), [...HEADER, ...GROUPS]);
  at.succeed('--split -o out/{SM}/{ID}.bam in.sam');
  expect(at.text('out/{SM}_{ID}.bam.log')).toMatch(
    /out\/A\/a\.bam +1\nout\/B\/b\.bam +1\nout\/A\/c\.bam +0\nFinished writing 2 /,
  );
});
