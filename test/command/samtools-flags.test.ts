import { gunzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { parseArguments } from '../../dist/cli/arguments.js';
import { commandLineOf } from '../../dist/cli/command-line.js';
import { explainFailure } from '../../dist/cli/advice/advice.js';
import { mergeBam } from '../../dist/index.js';
import { HEADER, record } from '../support/records';
import { test } from '../support/workspace';

const optionsOf = (words) => commandLineOf(parseArguments(words.split(' '))).options;

test.for([
  ['-f -c -p --no-PG -b paths -o m.bam', '--overwrite --inList paths -o m.bam'],
  ['-fn1 -o m.bam a', '--overwrite --order queryname --level 1 -o m.bam a'],
  ['-N -o m a', '--order lexicographic -o m a'],
  ['-t CB -o m a', '--order tag:CB -o m a'],
  ['--template-coordinate -o m a', '--order template-coordinate -o m a'],
  ['-u -o - a', '--level 0 --outFormat bam -o - a'],
  ['-u -o m.sam a', '-o m.sam a'],
  ['-u -O SAM -o m.dat a', '--outFormat sam -o m.dat a'],
  ['-1 -o m.cram##idx##i a', '--level 1 -o m.cram --indexFile i a'],
  ['-OBAM -o m.dat a', '--outFormat bam -o m.dat a'],
  ['--output-fmt=cram,version=3.1,level=7 -o m a', '--outFormat cram --cramVersion 3.1 --level 7 -o m a'],
  ['-O sam,level=3 -o m a', '--outFormat sam.gz --level 3 -o m a'],
  ['--output-fmt-option level=2 -o m.bam -- -f', '--level 2 -o m.bam -- -f'],
])('%s means %s', ([theirs, ours]) => {
  expect(optionsOf(theirs)).toEqual(optionsOf(ours));
});

test.for([
  ['-p --keepPG', 'Give -p or --keepPG, not both'],
  ['--no-PG --addPG', 'not both'],
  ['-n --order none', '-n sets --order to "queryname"'],
  ['-O bam,constructor=1', 'is not supported'],
  ['-n -t CB', 'Give only one of them'],
  ['-b', '-b needs a value'],
])('%s is refused', ([words, message]) => {
  expect(() => optionsOf(`-o m.bam a.bam ${words}`)).toThrow(message);
});

test.for([
  ['-l 5 -o m.bam a.bam b.bam', '--level 5'],
  ['-fl5 -o m.bam a.bam b.bam', '--level 5'],
  ['-R chr1:5-9 -o m.bam a.bam b.bam', '--regions chr1:5-9'],
  ['sort -m 2G -o m.bam a.bam', 'Write --sort.\nIn place of -m'],
  ['--sort queryname -o m.bam a.bam', 'Write --sort --order queryname.'],
  ['I=a.bam O=m.bam SO=queryname', '--sort --order lexicographic'],
  ['-r -o m.bam a.bam b.bam', 'a table with --list'],
  ['-f m.bam a.bam b.bam', 'write -o m.bam'],
  ['merge -b paths m.bam', 'write -o m.bam'],
  ['I=a.bam I=b.bam O=m.bam CREATE_INDEX=true MSD=false', 'mergeBam a.bam b.bam -o m.bam --index'],
  ['-I a.bam -O m.bam --RGSM S -LB x', 'a.bam -o m.bam --readGroup SM:S --readGroup LB:x --readGroup ID:1'],
  ['--INPUT a.bam --OUTPUT m.bam --GA4GH x', 'leaves out GA4GH'],
])('after %s fails, the advice is %s', ([words, advice]) => {
  expect(explainFailure(words.split(' ')).join('\n')).toContain(advice);
});

test.for(['-l lanes.tsv -o m.bam', '-R regions.bed -I -O BAM -o m.bam a.bam', 'package.json README.md'])(
  '%s gets no such advice',
  (words) => expect(explainFailure(words.split(' '))).toEqual([]),
);

test('-h FILE with an output is an error, and a failure shows the advice', ({ at }) => {
  for (const name of ['a.sam', 'h.sam', 'lane.sam']) at.sam(name, []);
  expect(at.refuse('-h h.sam -o m.bam a.sam', 2)).toContain('Here -h means --help');
  expect(at.refuse('-hlane.sam -o m.bam a.sam', 2)).toContain('Here -h means --help');
  expect(at.refuse('-R chr1 -o m.bam a.sam')).toContain('write --regions chr1');
});

test.for([
  ['https://example.invalid/a.bam?x=1', "<(curl -fsSL 'https://example.invalid/a.bam?x=1')"],
  ['s3://bucket/a.bam', '<(aws s3 cp s3://bucket/a.bam -)'],
])('%s is called a URL', async ([url, form], { at }) => {
  const error = await mergeBam({ files: [url], output: at.path('m.bam') }).catch((failure) => failure);
  expect([error.code, error.message]).toEqual(['FILE_NOT_FOUND', expect.stringContaining('is a URL')]);
  expect(error.message).toContain(form);
});

test('the format and the index are written under any names, and verified', async ({ at }) => {
  const files = [at.sam('a.sam', [record({ name: 'a' })])];
  const options = { files, outFormat: 'bam', verify: true, threads: 1, overwrite: true };
  const { output } = await mergeBam({ ...options, output: `${at.path('m.dat')}##idx##${at.path('i.dat')}` });
  expect(output).toMatchObject({ format: 'bam', path: at.path('m.dat'), index: at.path('i.dat'), verified: true });
  expect([gunzipSync(at.bytes('m.dat')), at.bytes('i.dat')].map((bytes) => bytes.toString('latin1', 0, 3))).toEqual([
    'BAM',
    'BAI',
  ]);
  for (const indexFile of ['m.bam.bai', 'm.bai', 'm.csi'])
    await mergeBam({ ...options, output: at.path('m.bam'), indexFile: at.path(indexFile) });
  expect(at.names()).toEqual(['a.sam', 'i.dat', 'm.bam', 'm.csi', 'm.dat']);
  expect(gunzipSync(at.bytes('m.csi')).toString('latin1', 0, 3)).toBe('CSI');
});

test.for([
  ['m.dat', 'would overwrite the output'],
  ['a.dat', 'would overwrite the input'],
  ['other.bam', 'like a file of reads'],
  ['m.crai', 'End its name in .bai'],
  ['m.bai', 'cannot be a BAI'],
])('an index named %s is refused', async ([name, message], { at }) => {
  const files = [at.sam('a.dat', [], [...HEADER, '@SQ\tSN:long\tLN:900000000'])];
  const run = mergeBam({ files, output: at.path('m.dat'), outFormat: 'bam', indexFile: at.path(name), threads: 1 });
  await expect(run).rejects.toThrow(message);
  expect(at.names()).toEqual(['a.dat']);
});
