import { expect } from 'vitest';
import { mergeBam, SamFileHeader, SamRecord } from '../../dist/index.js';
import { bamHeader, dissectBam, packBlocks } from '../support/bgzf';
import { fieldsOf, record, SORTED } from '../support/records';
import { hasSamtools } from '../support/tools';
import { test } from '../support/workspace';

/** From such as `chr1 AN:1`. A contig has 1000 bases unless it says otherwise. */
const headerOf = (...contigs) => [
  SORTED,
  ...contigs.map((text) => `@SQ\tSN:${text.replaceAll(' ', '\t')}${text.includes('LN:') ? '' : '\tLN:1000'}`),
];

/** Merges inputs that have a read on each of their contigs, named after it. */
async function unionOf(at, lists, options = {}) {
  const inputs = lists.map((contigs, index) => {
    const names = contigs.map((text) => text.split(' ')[0]);
    return at.sam(
      `${index}.sam`,
      names.map((name) => record({ name, contig: name, sequence: 'ACGT'[index].repeat(4) })),
      headerOf(...contigs),
    );
  });
  const settings = { headers: 'compatible', verify: true, threads: 1, ...options };
  const { warnings } = await mergeBam({ inputs, output: at.path('m.bam'), ...settings });
  const { header, records } = await at.read('m.bam');
  const contigs = header.slice(1).map((line) => line.slice(7).replace('\tLN:1000', '').replaceAll('\t', ' '));
  return { contigs, reads: records.map(fieldsOf).map(({ name, contig }) => `${name}>${contig}`), warnings };
}

test('records and regions may use AN names, and the output has the SN', async ({ at }) => {
  const header = headerOf('chr1 AN:1,one,chr2', 'chr2 AN:2');
  const reads = [record({ contig: 'one', mate: '2' }), record({ contig: 'chr2', mate: '1' })];
  const inputs = [at.sam('a.sam', reads, header), await at.bam('b.bam', reads, header, { index: true })];
  for (const [regions, expected] of [
    [['1:50-200'], record({ contig: 'chr1', mate: 'chr2' })],
    [['chr2'], record({ contig: 'chr2', mate: 'chr1' })],
  ]) {
    await mergeBam({ inputs: inputs.toReversed(), output: at.path('m.sam'), regions, verify: true, threads: 1 });
    expect(at.text('m.sam')).toBe([...header, expected, expected, ''].join('\n'));
  }
});

test('a name that two contigs claim is not guessed', async ({ at }) => {
  const header = headerOf('a AN:x', 'b AN:x');
  at.sam('good.sam', [], header);
  at.sam('bad.sam', [record({ contig: 'x' })], header);
  const words = '"x" is in the AN field of several @SQ lines';
  expect((await at.failureOf(['good.sam', 'bad.sam'])).message).toContain(words);
  expect((await at.failureOf(['good.sam', 'good.sam'], 'm.bam', { regions: ['x'] })).message).toContain(words);
});

test('each SAM input goes by its own AN names', async ({ at }) => {
  at.sam('a.sam', [], headerOf('chr1'));
  at.sam('b.sam', [record({ contig: 'one' })], headerOf('chr1 AN:one'));
  expect(await at.failureOf(['a.sam', 'b.sam'], 'm.sam', { headers: 'compatible', regions: ['one'] })).toBeUndefined();
  expect((await at.read('m.sam')).records).toEqual([record()]);
});

test.for([
  [[['chr1 AN:1'], ['1']], ['chr1 AN:1'], 'chr1>chr1 1>chr1'],
  [[['1', '2'], ['chr2 AN:2,two']], ['1', '2 AN:chr2,two'], '1>1 2>2 chr2>2'],
  [[['a'], ['b'], ['c AN:a,b']], ['a AN:b,c'], 'a>a b>a c>a'],
  [[['a AN:b,c'], ['b AN:a,c'], ['c AN:a,b']], ['a AN:b,c'], 'a>a b>a c>a'],
  [[['a AN:b'], ['b'], ['a', 'b']], ['a AN:b', 'b'], 'a>a a>a b>b b>b'],
  [[['a AN:x', 'b AN:x'], ['x']], ['a AN:x', 'b AN:x', 'x'], 'a>a b>b x>x'],
  [[['a AN:x'], ['b AN:x'], ['x']], ['a AN:x', 'b AN:x', 'x'], 'a>a b>b x>x'],
])('the union of %j is %j', async ([lists, contigs, reads], { at }) => {
  expect(await unionOf(at, lists)).toEqual({ contigs, reads: reads.split(' '), warnings: [] });
});

test.for(['LN:999', 'M5:bb'])('one contig by its AN name cannot have another %s', async (field, { at }) => {
  await expect(unionOf(at, [['chr1 AN:1 M5:aa'], [`1 ${field}`]])).rejects.toThrow(
    `The @SQ lines for contig chr1 differ: ${field.slice(0, 2)}`,
  );
});

test('a header answers to the AN names that it has at the time', () => {
  const header = new SamFileHeader(headerOf('a', 'b').join('\n'));
  expect(header.referenceId('bee')).toBeUndefined();
  header.get('SQ', 'b').set('AN', 'bee');
  expect([header.referenceId('bee'), new SamRecord(header, { referenceName: 'bee' }).referenceName]).toEqual([1, 'b']);
});

test.skipIf(!hasSamtools).for([[['b', 'a']], [['b']], [['new', 'a', 'b']], [['b', 'a', 'a']]])(
  'the advice for the text %j over the list a, b keeps each read on its contig',
  async ([names], { at }) => {
    const reads = ['a', 'b'].map((name) => record({ name, contig: name }));
    await at.bam('good.bam', reads, headerOf('a', 'b'));
    const header = bamHeader(`${headerOf(...names).join('\n')}\n`, { a: 1000, b: 1000 });
    at.write('IN.bam', packBlocks(Buffer.concat([header, ...dissectBam(at.bytes('good.bam')).records])));
    const { message } = await at.read('IN.bam').catch((error) => error);
    expect(at.shell(/`(.*)`/.exec(message)[1]).status).toBe(0);
    expect((await at.read('OUT.bam')).records.sort()).toEqual(reads);
  },
);
