import { expect } from 'vitest';
import { HEADER, record } from '../support/records';
import { test } from '../support/workspace';
import { verifyTampered } from './tampering';

const GROUPED = [...HEADER, '@RG\tID:g\tSM:S', '@RG\tID:h\tSM:S'];
const reads = [100, 200, 200, 300].map((position, index) =>
  record({ name: `r${index}`, position, qualities: 'FFFF', tags: ['NM:i:1', `RG:Z:${index < 2 ? 'g' : 'h'}`] }),
);
const altered = (from, to, lines = reads, index = 1) => lines.with(index, lines[index].replace(from, to));

/** Merges `reads`, and has the verifier judge a file that holds `written` in place of the output. */
function verify(at, written, header = GROUPED, options = {}) {
  const files = [at.sam('in.sam', reads, GROUPED)];
  return verifyTampered(at, { files, ...options }, async (staged) => {
    await at.bam('other.bam', written, header);
    at.write(staged('out.bam'), at.bytes('other.bam'));
  });
}

const failure = (words) => ({ code: 'VERIFY_FAILED', message: expect.stringContaining(words) });

test('verification passes the same records, whatever the order of ties', async ({ at }) => {
  expect(await verify(at, [reads[0], reads[2], reads[1], reads[3]])).toContain('Verified the header, line by line');
});

test.for([
  ['a dropped record', reads.slice(1), 'holds 3 records, but the inputs had 4'],
  ['a doubled record', [reads[0], ...reads], 'holds 5 records'],
  ['one record in place of another', reads.with(1, reads[0]), 'checksum'],
  ['an altered name', altered('r1', 'r9'), 'checksum'],
  ['an altered contig', altered('chr1', 'chr2', reads, 3), 'checksum'],
  ['an altered position', altered('\t200\t', '\t199\t'), 'checksum'],
  ['an altered MAPQ', altered('\t200\t0\t', '\t200\t1\t'), 'checksum'],
  ['an altered CIGAR', altered('4M', '1S3M'), 'checksum'],
  ['an altered mate', altered('4M\t*\t0', '4M\t=\t7'), 'checksum'],
  ['an altered base', altered('ACGT', 'ACGA'), 'checksum'],
  ['an altered quality', altered('FFFF', 'FFFE'), 'checksum'],
  ['an altered tag', altered('NM:i:1', 'NM:i:2'), 'checksum'],
  ['an altered flag', altered('\t0\t', '\t1024\t'), 'flagstat'],
  ['an altered group that was to stay', altered('RG:Z:g', 'RG:Z:h'), 'checksum'],
  ['records out of order', reads.toReversed(), 'not in coordinate order'],
  ['an RG tag with no line', reads, 'has no @RG line', HEADER],
  ['a lost header line', reads, 'lacks the line "@HD', GROUPED.slice(1)],
  ['an altered header line', reads, 'lacks the line "@RG', GROUPED.with(-1, '@RG\tID:h\tSM:T')],
  ['an added header line', reads, 'has the line "@CO', [...GROUPED, '@CO\tmore']],
])('verification catches %s', async ([, written, words, header], { at }) => {
  await expect(verify(at, written, header)).rejects.toMatchObject(failure(words));
});

// The checksum cannot take these RG tags as they were, since the run is asked to change them.
const RENAMING = { setRG: 'ID:new.{ID}' };
const renamed = (lines) => lines.map((line) => line.replace(/(RG:Z:|ID:)/, '$1new.'));

test('verification passes groups that follow the rule', async ({ at }) => {
  expect(await verify(at, renamed(reads), renamed(GROUPED), RENAMING)).toContain('Verified the header, line by line');
});

test.for([
  ['a read in the wrong group', altered('RG:Z:g', 'RG:Z:h')],
  ['a read that has lost its group', altered('\tRG:Z:g', '')],
])('where groups change, verification catches %s', async ([, written], { at }) => {
  await expect(verify(at, renamed(written), renamed(GROUPED), RENAMING)).rejects.toMatchObject(failure('group'));
});

// Each read group and each program keeps its number of reads, so only a check of every read can notice these.
test('verification catches two reads that have swapped their read groups', async ({ at }) => {
  const swapped = altered('RG:Z:h', 'RG:Z:g', altered('RG:Z:g', 'RG:Z:h'), 2);
  await expect(verify(at, renamed(swapped), renamed(GROUPED), RENAMING)).rejects.toMatchObject(
    failure('wrong RG or PG tag'),
  );
});

test.for([
  [
    'have swapped their PG tags',
    (lines) => lines.map((line, index) => line.replace(/PG:Z:.*/, lines[1 - index].match(/PG:Z:.*/))),
  ],
  [
    'have the PG tag from before its ID was changed',
    (lines) => lines.map((line) => line.replace(/PG:Z:.*/, 'PG:Z:bwa')),
  ],
])('with --keepPG, verification catches reads that %s', async ([, change], { at }) => {
  const files = ['a', 'b'].map((name) =>
    at.sam(`${name}.sam`, [record({ name, tags: ['PG:Z:bwa'] })], [...HEADER, `@PG\tID:bwa\tCL:bwa ${name}`]),
  );
  const run = verifyTampered(at, { files, keepPG: true }, async (staged) => {
    const { header, records } = await at.read(staged('out.bam'));
    await at.bam('other.bam', change(records), header);
    at.write(staged('out.bam'), at.bytes('other.bam'));
  });
  await expect(run).rejects.toMatchObject(failure('wrong RG or PG tag'));
});

test('verification catches a file that is cut short or damaged', async ({ at }) => {
  const files = [at.sam('in.sam', reads, GROUPED)];
  const damages = [(bytes) => bytes.subarray(0, -28), (bytes) => bytes.with(-40, bytes.at(-40) ^ 1)];
  for (const damage of damages) {
    const tamper = (staged) => at.write(staged('out.bam'), damage(at.bytes(staged('out.bam'))));
    await expect(verifyTampered(at, { files }, tamper)).rejects.toMatchObject(failure('cannot be read back'));
  }
});

test('an output that fails verification is not written', ({ at }) => {
  at.sam('a.sam', reads);
  expect(at.refuse('-o x.bam a.sam --verify --index --md5')).toContain('Verification of x.bam failed');
});
