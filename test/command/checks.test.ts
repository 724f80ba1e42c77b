import { createHash } from 'node:crypto';
import { expect } from 'vitest';
import { Job } from '../../dist/run/job.js';
import { runPass, NOWHERE } from '../../dist/run/merge-pass.js';
import { withPool } from '../../dist/run/pool.js';
import { Preparation } from '../../dist/run/preparation.js';
import { RunLog } from '../../dist/run/results/run-log.js';
import { verifyOutput } from '../../dist/run/verify.js';
import { buildRecords, HEADER, record } from '../support/records';
import { hasSamtools } from '../support/tools';
import { test } from '../support/workspace';

const GROUPED = [...HEADER, '@RG\tID:g\tSM:S'];
const reads = [100, 200, 200, 300].map((position, index) =>
  record({ name: `r${index}`, position, qualities: 'FFFF', tags: ['NM:i:1', 'RG:Z:g'] }),
);

/** Reads `reads` as a run does, and has the verifier judge a file that holds `written`. */
async function verify(at, written, header = GROUPED) {
  const options = { output: await at.bam('out.bam', written, header), verify: true };
  return withPool(1, async (pool) => {
    const job = new Job(options, [{ path: at.sam('in.sam', reads, GROUPED) }], new RunLog(options), pool);
    const preparation = new Preparation(job);
    const feed = preparation.feed(await preparation.openReaders(true));
    await runPass(job, 'merge', feed.readers, NOWHERE);
    await preparation.close();
    return verifyOutput(job, options.output, feed).then(() => 'passed');
  });
}

test('verification passes the same records, whatever the order of ties', async ({ at }) => {
  expect(await verify(at, [reads[0], reads[2], reads[1], reads[3]])).toBe('passed');
});

const altered = (from, to) => reads.with(1, reads[1].replace(from, to));

test.for([
  ['a dropped record', reads.slice(1), 'holds 3 records, and the inputs gave 4'],
  ['a doubled record', [reads[0], ...reads], 'holds 5 records'],
  ['one record in place of another', reads.with(2, reads[1]), 'checksum'],
  ['an altered base', altered('ACGT', 'ACGA'), 'checksum'],
  ['an altered quality', altered('FFFF', 'FFFE'), 'checksum'],
  ['an altered tag', altered('NM:i:1', 'NM:i:2'), 'checksum'],
  ['an altered flag', altered('\t0\t', '\t1024\t'), 'flagstat'],
  ['records out of order', reads.toReversed(), 'not in coordinate order'],
  ['an RG tag with no line', reads, 'has no @RG line', HEADER],
])('verification catches %s', async ([, written, words, header], { at }) => {
  await expect(verify(at, written, header)).rejects.toMatchObject({
    code: 'VERIFY_FAILED',
    message: expect.stringContaining(words),
  });
});

test('an output that fails verification is not written', ({ at }) => {
  at.sam('a.sam', reads);
  expect(at.refuse('-i a.sam -i a.sam -o x.bam --verify --index --md5')).toContain('Verification of x.bam failed');
});

test("the MD5 file is for md5sum -c in the output's folder", ({ at }) => {
  at.sam('out/a.sam', buildRecords(1, 9000));
  at.succeed(['-i', 'out/a.sam', '-i', 'out/a.sam', '-o', 'out/my file.bam', '--md5']);
  const digest = createHash('md5').update(at.bytes('out/my file.bam')).digest('hex');
  expect(at.text('out/my file.bam.md5')).toBe(`${digest}  my file.bam\n`);
});

test('the report counts by input and by read group, and --stats reaches it and the log', ({ at }) => {
  at.sam('a.sam', reads, GROUPED);
  at.sam('b.sam', [record({ contig: '*', flag: 4 + 512 })], GROUPED);
  at.succeed('-i a.sam -i b.sam -o x.bam --report run.json --stats');
  expect(at.json('run.json')).toMatchObject({
    reportVersion: 1,
    inputs: [
      { path: 'a.sam', reads: 4 },
      { path: 'b.sam', reads: 1 },
    ],
    output: { path: 'x.bam', format: 'bam', bytes: at.bytes('x.bam').length, verified: false },
    reads: 5,
    readGroups: [{ id: 'g', reads: 4, sample: 'S', inHeader: true }],
    readsWithoutReadGroup: 1,
    flagstat: { passed: { total: 4, mapped: 4 }, failed: { total: 1, mapped: 0 } },
    statistics: { mappingRate: 80, totalBases: 20 },
    warnings: [],
  });
  expect(at.text('x.bam.log')).toContain('MappingRate(%)\t80.00\n');
});

test.skipIf(!hasSamtools)("the report's flagstat is that of samtools", ({ at }) => {
  at.sam('a.sam', buildRecords(1, 5000));
  at.succeed('-i a.sam -i a.sam -o x.bam --report run.json');
  const theirs = Object.values(JSON.parse(at.samtools('flagstat -O json x.bam')));
  const counts = theirs.map((group) => Object.keys(group).flatMap((name) => (name.endsWith('%') ? [] : group[name])));
  expect(Object.values(at.json('run.json').flagstat).map(Object.values)).toEqual(counts);
});

test('a dry run prints the header and writes nothing', ({ at }) => {
  at.sam('a.sam', reads);
  at.write('rg.tsv', 'BAM\tID\tSM\na.sam\tg\tS\n');
  expect(at.succeed('-l rg.tsv -o x.bam --dryRun --index --report r.json').stdout).toBe(`${GROUPED.join('\n')}\n`);
  expect(at.names()).toEqual(['a.sam', 'rg.tsv']);
});
