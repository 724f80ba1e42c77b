import { gzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { mergeBam } from '../../dist/index.js';
import { buildCram } from '../support/cram';
import { forSeeds, randomSizes, tyingRecords, writeInputs } from '../support/generators';
import { GENOME, md5Of, readAt, writeCram } from '../support/genome';
import { modelMerge, sortedByKey } from '../support/model';
import { CONTIGS, fieldsOf, HEADER, record, samText, sequenceLines, SORTED } from '../support/records';
import { tinyRun } from '../support/tiny-run';
import { hasSamtools } from '../support/tools';
import { test } from '../support/workspace';

const { chr1, chr2, chrM } = CONTIGS;
const SMALL = sequenceLines({ b: 7, a: 120 });
const FASTA = `>b the > second\r\nACGT\r\nACG\r\n>a\n${'ACGTACGTAC\n'.repeat(12)}`;
const fai = (at, contigs) =>
  at.write(
    'ref.fai',
    Object.entries(contigs)
      .map((each) => `${each.join('\t')}\t0\t60\t61\n`)
      .join(''),
  );
const on = (contig, fields = {}) => record({ name: `on-${contig}`, contig, position: 1, ...fields });

async function run(at, files, options) {
  const output = at.path('out.bam');
  const { warnings } = await mergeBam({ files, output, overwrite: true, verify: true, threads: 1, ...options });
  return { ...(await at.read('out.bam')), warnings };
}

test.for([
  ['a FASTA file', FASTA],
  ['a compressed FASTA file', gzipSync(FASTA)],
  ['a .fai', 'b\t7\t3\t4\t5\na\t120\t9\t10\t11\n'],
  ['a table of sizes from a spreadsheet', '\ufeff"b",7\r\n\r\n"a",120\r\n'],
  ['a .dict', samText([], ['@HD\tVN:1.0\tSO:unsorted', ...SMALL])],
  ['a header from an editor', `\ufeff${SMALL.join('\r\n')}`],
  ['a CRAM file', buildCram(SMALL, [])],
])('the contigs come from %s, for SAM that has none', async ([, contents], { at }) => {
  const files = [at.sam('in.sam', [on('a'), on('b')], ['@PG\tID:aligner'])];
  const { header, records } = await run(at, files, { headerFrom: at.write('given', contents), sort: true });
  expect([header, records]).toEqual([
    [SORTED, ...SMALL, '@PG\tID:aligner'],
    [on('b'), on('a')],
  ]);
});

test('the file may be a pipe, some @SQ lines may be there already, and the reads may keep their order', ({ at }) => {
  at.sam('in.sam', [on('a'), on('b')], SMALL.slice(1));
  at.write('ref.fa', FASTA);
  const { stdout } = at.shell('mergeBam --headerFrom <(cat ref.fa) -o - in.sam');
  expect(stdout).toBe(samText([on('a'), on('b')], SMALL));
});

test('BAM in another order needs --sort, even with an index, and its mates follow', async ({ at }) => {
  const reads = [on('chr1', { mate: 'chrM', matePosition: 3 }), on('chrM')];
  const files = [await at.bam('in.bam', reads, HEADER, { index: true })];
  const headerFrom = fai(at, { chrM, extra: 5, chr1 });
  await expect(run(at, files, { headerFrom })).rejects.toThrow(/another order than .*ref.fai. Add --sort/);
  const { header, records } = await run(at, files, { headerFrom, sort: true, index: true });
  expect([header, records]).toEqual([[SORTED, ...sequenceLines({ chrM, extra: 5, chr1 })], reads.toReversed()]);
});

test('regions leave out the reads of dropped contigs, wherever the chunks end', async ({ at }) => {
  await forSeeds(6, async (random) => {
    const inputs = ['a', 'b'].map((label) => sortedByKey(tyingRecords(random, 50, { label })));
    const dropped = random.pick(Object.keys(CONTIGS));
    const kept = Object.fromEntries(Object.entries(CONTIGS).filter(([name]) => name !== dropped));
    const options = { files: writeInputs(at, random, inputs), headerFrom: fai(at, kept), verify: true, index: true };
    await expect(tinyRun(at, randomSizes(random), options)).rejects.toThrow(`ref.fai does not list, ${dropped}.`);
    await tinyRun(at, randomSizes(random), { ...options, regions: [...Object.keys(kept), '*'] });
    expect((await at.read('out/out.bam')).records).toEqual(
      modelMerge(inputs).filter((line) => fieldsOf(line).contig !== dropped),
    );
  });
});

test.skipIf(!hasSamtools).for([{ chr1 }, { chr2 }])(
  'the remedy for a mate on a dropped contig works (%j)',
  async (kept, { at }) => {
    const [contig] = Object.keys(kept);
    const reads = Object.keys(CONTIGS).flatMap((own) => [
      on(own),
      on(own, { flag: 1, mate: own === 'chrM' ? 'chr1' : 'chrM', matePosition: 1 }),
    ]);
    const options = { headerFrom: fai(at, kept) };
    const { message } = await run(at, [await at.bam('in.bam', reads)], { ...options, regions: [contig] }).catch(
      (error) => error,
    );
    expect(message).toMatch(/its mate is on a contig that .* does not list, chrM/);
    expect(at.shell(/`(.+)`/.exec(message)[1])).toMatchObject({ status: 0 });
    expect((await run(at, [at.path('kept.bam')], options)).records).toEqual([on(contig)]);
  },
);

test('a tag that names a dropped contig gets a warning, whose remedy works', async ({ at }) => {
  const files = [at.sam('in.sam', [on('chr1', { tags: ['SA:Z:chr1,5,+,4M,9,0;chrM,5,+,4M,9,0;'] })])];
  const headerFrom = fai(at, { chr1 });
  expect((await run(at, files, { headerFrom })).warnings).toEqual([
    expect.stringMatching(/"chrM" in SA.*--removeTags SA\./),
  ]);
  expect(await run(at, files, { headerFrom, removeTags: ['SA'] })).toMatchObject({
    warnings: [],
    records: [on('chr1')],
  });
});

test('the file has the new names of renamed contigs', async ({ at }) => {
  const files = [await at.bam('in.bam', [on('chr2')])];
  const options = { renameContigs: at.write('names', 'chr2\t2\n'), headerFrom: fai(at, { 2: chr2 }) };
  expect((await run(at, files, options)).records).toEqual([on('2', { name: 'on-chr2' })]);
});

test.for([
  [[`@SQ\tSN:chr1\tLN:5`], /contig chr1 differ.*LN/],
  [[`@SQ\tSN:chr1\tLN:${chr1}\tM5:bb`], /contig chr1 differ.*M5/],
  [['@RG\tID:g\tSM:other'], /ID "g" differ.*SM/],
  [['@HD\tVN:1.6'], /no contigs and no other header lines/],
  [['other\t10,000'], /line 1: .* nor a contig with its length/],
  [['chr1'], /line 1: "chr1" is neither/],
])('the file %j is refused', async ([lines, message], { at }) => {
  const files = [at.sam('in.sam', [], [`@SQ\tSN:chr1\tLN:${chr1}\tM5:AA`, '@RG\tID:g\tSM:S'])];
  await expect(run(at, files, { headerFrom: at.sam('given', [], lines) })).rejects.toThrow(message);
});

test('two files may not list different contigs', async ({ at }) => {
  const files = [at.sam('in.sam', [])];
  for (const other of [{ chr1 }, { chr2, chr1 }, CONTIGS]) {
    const headerFrom = [fai(at, { chr1, chr2 }), at.sam('other.dict', [], sequenceLines(other))];
    await expect(run(at, files, { headerFrom })).rejects.toThrow('list different contigs');
  }
});

test('lines and fields come back from an unaligned file, and can be edited', async ({ at }) => {
  const given = ['@RG\tID:a\tSM:S\tDS:model', '@RG\tID:b\tSM:S\tPL:ONT', '@PG\tID:caller', '@CO\tnote'];
  const headerFrom = [await at.bam('unaligned.bam', [], ['@HD\tVN:1.6\tSO:unknown', ...given]), fai(at, { chr1 })];
  const own = [SORTED, `@SQ\tSN:chr1\tLN:${chr1}\tM5:aa`, '@RG\tID:b\tLB:L', '@PG\tID:aligner'];
  const files = ['a', 'b'].map((id) => at.sam(`${id}.sam`, [on('chr1', { name: id, tags: [`RG:Z:${id}`] })], own));
  const { header, warnings } = await run(at, files, { headerFrom, sample: 'N' });
  expect(header).toEqual([
    ...own.with(2, '@RG\tID:b\tLB:L\tSM:N\tPL:ONT'),
    '@RG\tID:a\tSM:N\tDS:model',
    ...given.slice(2),
  ]);
  expect(warnings).toEqual([]);
});

test.skipIf(!hasSamtools)('a CRAM keeps its bases and checksums when its contigs are reordered', async ({ at }) => {
  writeCram(at, 'in.cram', [readAt('chr1', 5), readAt('chr2', 5)]);
  const options = { headerFrom: fai(at, { chr2: 900, chr1: 900 }), sort: true, verify: true, threads: 1 };
  await mergeBam({
    files: [at.path('in.cram')],
    output: at.path('out.cram'),
    reference: at.path('ref.fa'),
    ...options,
  });
  const { header, records } = await at.read('out.cram', { reference: at.path('ref.fa') });
  expect(header[1]).toContain(`SN:chr2\tLN:900\tM5:${md5Of(GENOME.chr2)}`);
  expect(records).toEqual([expect.stringContaining(readAt('chr2', 5)), expect.stringContaining(readAt('chr1', 5))]);
});

test('the output may not replace the file', async ({ at }) => {
  await expect(run(at, [at.sam('in.sam', [])], { headerFrom: await at.bam('out.bam', []) })).rejects.toThrow(
    'the header file',
  );
});
