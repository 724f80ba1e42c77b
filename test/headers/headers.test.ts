import { expect } from 'vitest';
import { bamHeader, dissectBam, packBlocks } from '../support/bgzf';
import { CONTIGS, HEADER, record, sequenceLines, SORTED, tagOf } from '../support/records';
import { test } from '../support/workspace';

const BOTH = '-i a.sam -i b.sam';

function withHeaders(at, a, b, recordsA = [], recordsB = []) {
  at.sam('a.sam', recordsA, a);
  at.sam('b.sam', recordsB, b);
}

test("the header is the first input's, then new @RG and @PG lines, then the comments", ({ at }) => {
  const first = [...HEADER, '@CO\tnote', '@PG\tID:bwa', '@RG\tID:a\tSM:S'];
  withHeaders(at, first, [...HEADER, '@RG\tSM:S\tID:a', '@PG\tID:sort', '@RG\tID:b\tSM:S', '@CO\tnote']);
  const added = ['@PG\tID:bwa', '@RG\tID:a\tSM:S', '@PG\tID:sort', '@RG\tID:b\tSM:S', '@CO\tnote'];
  expect(at.merged(BOTH).header).toEqual([...HEADER, ...added]);
});

test.for([
  [['@HD\tVN:1.4\tSO:coordinate', ...sequenceLines()], /@HD line 1.*VN is "1.6" in a.sam and "1.4" in b.sam/],
  [[...HEADER, '@CO\tmore'], /@CO line 1, "@CO more", is only in b.sam/],
  [HEADER.slice(0, -1), /@SQ line 3.* is only in a.sam/],
  [HEADER.with(2, `${HEADER[2]}\tUR:x`), /@SQ line 2.*UR is absent in a.sam and "x" in b.sam/],
])('strict headers that differ name the line, the field and the flag: %#', ([other, pattern], { at }) => {
  withHeaders(at, HEADER, other);
  const message = at.refuse(`${BOTH} -o x.bam`);
  expect(message).toMatch(pattern);
  expect(message).toContain('--headers compatible');
  at.succeed(`${BOTH} -o x.bam --headers compatible`);
});

test.for([
  ['LN:9\tM5:aa', /LN is "10" in a.sam and "9" in b.sam/],
  ['LN:10\tM5:bb', /M5 is "aa" in a.sam and "bb" in b.sam/],
])('a contig with %j is another reference, under either rule', ([fields, pattern], { at }) => {
  withHeaders(at, ['@SQ\tSN:c\tLN:10\tM5:aa'], [`@SQ\tSN:c\t${fields}`]);
  for (const rule of ['strict', 'compatible']) expect(at.refuse(`${BOTH} -o x.bam --headers ${rule}`)).toMatch(pattern);
});

test('one read group with two meanings is refused, unless only PI differs and --ignorePI is given', ({ at }) => {
  withHeaders(at, [...HEADER, '@RG\tID:a\tSM:S'], [...HEADER, '@RG\tID:a\tSM:T']);
  expect(at.refuse(`${BOTH} -o x.bam -I`)).toContain('SM is "S" in a.sam and "T" in b.sam');
  withHeaders(at, [...HEADER, '@RG\tID:a\tPI:300'], [...HEADER, '@RG\tID:a']);
  expect(at.refuse(`${BOTH} -o x.bam`)).toContain('--ignorePI');
  expect(at.merged(`${BOTH} -I`)).toMatchObject({
    header: [...HEADER, '@RG\tID:a\tPI:300'],
    warnings: [expect.stringContaining('PI')],
  });
});

test("--replaceRG drops the inputs' groups, and so settles a conflict with the list", ({ at }) => {
  withHeaders(at, [...HEADER, '@RG\tID:a\tSM:old'], [...HEADER, '@RG\tID:b\tSM:old']);
  at.write('rg.tsv', 'BAM\tID\tSM\na.sam\ta\tnew\nb.sam\ta\tnew\n');
  expect(at.refuse('-l rg.tsv -o x.bam')).toContain('--replaceRG');
  expect(at.merged('-l rg.tsv --replaceRG').header).toEqual([...HEADER, '@RG\tID:a\tSM:new']);
});

test('compatible headers merge contigs and comments, and records and mates follow', async ({ at }) => {
  const a = [record({ contig: 'chr1', mate: 'chrM', matePosition: 1 }), record({ contig: 'chrM' })];
  const b = [record({ contig: 'chr2', mate: 'chrM', matePosition: 2 }), record({ contig: 'chrM', position: 5 })];
  await at.bam('a.bam', a, ['@HD\tVN:1.0\tSO:unsorted', HEADER[1], HEADER[3], '@CO\tboth', '@CO\ta']);
  await at.bam('b.bam', b, ['@HD\tVN:1.6', HEADER[1], HEADER[2], `${HEADER[3]}\tAS:x`, '@CO\tb', '@CO\tboth']);
  at.succeed('-i a.bam -i b.bam -o x.bam --headers compatible --verify --index');
  expect(await at.read('x.bam')).toEqual({
    header: [...HEADER, '@CO\tboth', '@CO\ta', '@CO\tb'],
    records: [a[0], b[0], b[1], a[1]],
  });
});

test('an input with its contigs in another order needs an index', async ({ at }) => {
  const [one, two, none] = ['chr1', 'chr2', '*'].map((contig) => record({ contig }));
  const swapped = [SORTED, HEADER[2], HEADER[1], HEADER[3]];
  at.sam('a.sam', [one, two]);
  await at.bam('b.bam', [two, one, none], swapped);
  expect(at.refuse('-i a.sam -i b.bam -o x.bam --headers compatible')).toContain('b.bam has contig chr2 before chr1');
  await at.bam('b.bam', [two, one, none], swapped, { index: true });
  expect(at.merged('-i a.sam -i b.bam --headers compatible')).toMatchObject({
    header: HEADER,
    records: [one, one, two, two, none],
  });
});

test('--keepPG renames IDs that collide, with their links and tags, and keeps equal chains single', ({ at }) => {
  const chain = (lane) => ['@PG\tID:trim', `@PG\tID:bwa\tPP:trim\tCL:${lane}`, '@PG\tID:sort\tPP:bwa'];
  const reads = ['trim', 'bwa', 'sort'].map((id) => record({ tags: [`PG:Z:${id}`] }));
  withHeaders(at, [...HEADER, ...chain(1)], [...HEADER, ...chain(2)], [], reads);
  expect(at.merged(BOTH)).toMatchObject({
    header: [...HEADER, ...chain(1)],
    warnings: [expect.stringContaining('--keepPG')],
  });
  const { header, records } = at.merged(`${BOTH} -i b.sam --keepPG`);
  expect(header).toEqual([...HEADER, ...chain(1), '@PG\tID:bwa.1\tPP:trim\tCL:2', '@PG\tID:sort.1\tPP:bwa.1']);
  expect(records.map((line) => tagOf(line, 'PG'))).toEqual(['trim', 'bwa.1', 'sort.1', 'trim', 'bwa.1', 'sort.1']);
  at.succeed(`${BOTH} --keepPG --verify -o x.bam`);
});

test("--keepPG corrects a read group's PG, and knows a line that an earlier merge has renamed", ({ at }) => {
  withHeaders(at, ['@PG\tID:bwa\tCL:a'], ['@RG\tID:b\tPG:bwa', '@PG\tID:bwa\tCL:b']);
  const programs = ['@PG\tID:bwa\tCL:a', '@PG\tID:bwa.1\tCL:b'];
  expect(at.merged(`${BOTH} --keepPG`).header).toEqual(programs.toSpliced(1, 0, '@RG\tID:b\tPG:bwa.1'));
  at.succeed(`${BOTH} --keepPG -o both.sam`);
  expect(at.merged('-i both.sam -i b.sam --keepPG').header).toEqual(at.text('both.sam').trimEnd().split('\n'));
});

test('chr1 beside 1 is named as one contig with two names', ({ at }) => {
  withHeaders(at, sequenceLines({ chr1: 500 }), sequenceLines({ 1: 500 }));
  const words = '"chr1" in a.sam and "1" in b.sam seem to be one contig';
  expect(at.refuse(`${BOTH} -o x.bam`)).toContain(words);
  expect(at.merged(`${BOTH} --headers compatible`).warnings).toEqual([expect.stringContaining(words)]);
});

test("--addPG adds one line, in which a file's name stays text", ({ at }) => {
  at.sam('a\tb\n@CO c.sam', [], [...HEADER, '@PG\tID:bwa']);
  const { header } = at.merged(['-i', 'a\tb\n@CO c.sam', '-i', 'a\tb\n@CO c.sam', '--addPG']);
  expect(header).toHaveLength(HEADER.length + 2);
  expect(header.at(-1)).toMatch(/^@PG\tID:mergeBam\tPN:mergeBam\tPP:bwa\tVN:[\d.]+\tCL:mergeBam --in [^\t]+$/);
});

test('untidy header lines pass through byte for byte', ({ at }) => {
  const lines = [
    ...HEADER,
    '@PG\tID:bwa\tCL:bwa mem -R @RG\tID:x\tSM:y ref.fa',
    '@RG\tID:a\tDS:Zürich ✓ ',
    '@CO\t\ttwo tabs',
  ];
  const text = Buffer.concat([Buffer.from(`${lines.join('\n')}\n@CO\t`), Buffer.from([0xe9, 0x0a])]);
  at.write('a.bam', packBlocks(bamHeader(Buffer.concat([text, Buffer.alloc(100)]), CONTIGS)));
  at.write('b.sam', text);
  expect(dissectBam(at.succeed('-i a.bam -i b.sam -o -.bam').bytes).text).toEqual(text);
  expect(at.succeed('-i a.bam -i b.sam -o -').bytes).toEqual(text);
});

test('a repeated @RG or @PG line is written once', ({ at }) => {
  const header = ['@RG\tID:a', '@RG\tID:a', '@PG\tID:bwa', '@PG\tID:bwa'];
  withHeaders(at, header, header);
  expect(at.merged(BOTH).header).toEqual(header.slice(1, 3));
});

test('a BAM whose text has no @SQ lines stays so, and SAM gets them from its reference list', ({ at }) => {
  const header = bamHeader(`${SORTED}\n`, CONTIGS);
  at.write('a.bam', packBlocks(header));
  expect(dissectBam(at.succeed('-i a.bam -i a.bam -o -.bam').bytes).header).toEqual(header);
  expect(at.merged('-i a.bam -i a.bam').header).toEqual(HEADER);
});
