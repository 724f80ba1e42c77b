import { renameSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { GENOME_HEADER, merge, offlineSamtools, readAt, writeCram } from '../support/genome';
import { record } from '../support/records';
import { hasSamtools } from '../support/tools';
import { test } from '../support/workspace';

const withMismatch = (line) => line.replace(/\t[ACGT]([ACGT]{19})\t/, '\tN$1\t');
const readsFrom = (first) => [withMismatch(readAt('chr1', first)), readAt('chr1', first + 20), readAt('chr2', first)];
const shown = (at, ...files) =>
  files.flatMap((file) => offlineSamtools(at, `view ${file}`).trimEnd().split('\n')).sort();
const hideReference = (at) => renameSync(at.path('ref.fa'), at.path('hidden.fa'));

describe.skipIf(!hasSamtools)('samtools shows the same reads, with the same MD and NM, and needs no FASTA file', () => {
  test.for([
    ['embed_ref=1', 'embed_ref=1', {}],
    ['embed_ref=1', 'no_ref=1', {}],
    ['no_ref=1', 'no_ref=1', {}],
    ['embed_ref=1', 'embed_ref=1', { order: 'none', level: 1 }],
  ])('after a merge of %s and %s with %o', async ([first, second, options], { at }) => {
    writeCram(at, 'a.cram', readsFrom(10), first);
    writeCram(at, 'b.cram', readsFrom(15), second);
    writeCram(at, 'unaligned.cram', [record({ contig: '*' })]);
    hideReference(at);
    const inputs = ['unaligned.cram', 'a.cram', 'b.cram'];
    await merge(at, inputs, 'out.cram', { verify: true, ...options });
    expect(shown(at, 'out.cram')).toEqual(shown(at, ...inputs));
  });

  test.for(['embedded', 'none'])('with --cramReference %s', async (cramReference, { at }) => {
    writeCram(at, 'a.cram', readsFrom(10));
    const expected = shown(at, 'a.cram');
    await merge(at, ['a.cram'], 'out.cram', { cramReference, verify: true });
    hideReference(at);
    expect(shown(at, 'out.cram')).toEqual(expected);
    expect(expected[0]).toContain('NM:i:1');
  });

  test('with --cramReference embedded for SAM, when no reference is at hand', async ({ at }) => {
    at.sam('a.sam', readsFrom(10), GENOME_HEADER);
    await merge(at, ['a.sam'], 'out.cram', { cramReference: 'embedded', verify: true });
    expect(shown(at, 'out.cram')).toEqual(shown(at, 'a.sam'));
  });
});

test.skipIf(!hasSamtools).for([
  ['one input needs it', ['a.cram', 'external.cram'], {}],
  ['--cramReference external is given', ['a.cram'], { cramReference: 'external' }],
])('the output needs the FASTA file if %s', async ([, inputs, options], { at }) => {
  writeCram(at, 'a.cram', readsFrom(10), 'embed_ref=1');
  writeCram(at, 'external.cram', readsFrom(15));
  await merge(at, inputs, 'out.cram', { verify: true, ...options });
  expect(shown(at, 'out.cram')).toEqual(shown(at, ...inputs));
  hideReference(at);
  expect(() => shown(at, 'out.cram')).toThrow(/reference/);
});
