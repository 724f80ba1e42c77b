import { createHash } from 'node:crypto';
import { expect } from 'vitest';
import { buildRecords, HEADER, record } from '../support/records';
import { hasSamtools } from '../support/tools';
import { test } from '../support/workspace';

const GROUPED = [...HEADER, '@RG\tID:g\tSM:S'];
const reads = [100, 200, 200, 300].map((position, index) =>
  record({ name: `r${index}`, position, qualities: 'FFFF', tags: ['NM:i:1', 'RG:Z:g'] }),
);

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
    warnings: [expect.stringContaining('no read group for 1 of the 5 reads, from b.sam')],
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
