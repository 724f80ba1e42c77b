import { createHash } from 'node:crypto';
import { rmSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, vi } from 'vitest';
import { CramIndex } from '../../dist/formats/cram/cram-index.js';
import { offlineEnvironment } from '../../dist/formats/cram/samtools/environment.js';
import { buildCram } from '../support/cram';
import { seededRandom } from '../support/random';
import { record, sequenceLines, SORTED } from '../support/records';
import { hasSamtools, samtools } from '../support/tools';
import { test } from '../support/workspace';

const genome = { chr1: seededRandom(1).text('ACGT', 900), chr2: seededRandom(2).text('ACGT', 900) };
const HEADER = [SORTED, ...sequenceLines({ chr1: 900, chr2: 900 })];
const fastaOf = (contigs) =>
  Object.entries(contigs)
    .map(([name, bases]) => `>${name}\n${bases}\n`)
    .join('');
const masked = (contig) => fastaOf({ ...genome, [contig]: genome[contig].replaceAll('A', 'N') });

function pairsOn(...contigs) {
  const end = (contig, flag, position, matePosition, length) => {
    const fields = { cigar: '20M', sequence: genome[contig].slice(position - 1, position + 19), mate: '=' };
    return record({
      name: `${contig}.${Math.min(position, matePosition)}`,
      contig,
      flag,
      position,
      matePosition,
      length,
      ...fields,
    });
  };
  return contigs.flatMap((contig) =>
    [10, 400].flatMap((at) => [end(contig, 99, at, at + 5, 25), end(contig, 147, at + 5, at, -25)]),
  );
}

const run = (at, args) =>
  samtools(args.split(' '), { cwd: at.folder, env: { ...process.env, REF_PATH: '/nonexistent' } });

function cram(at, name, records, format = 'cram') {
  at.write('ref.fa', fastaOf(genome));
  at.write(name, '');
  at.sam('source.sam', records, HEADER);
  run(at, `view --no-PG -T ref.fa -O ${format} -o ${name} source.sam`);
}

/** Puts zeros for the MD5 of `bases`, which ends a slice header, and corrects that block's CRC. */
function withoutSliceSum(bytes, bases) {
  const end = bytes.indexOf(createHash('md5').update(bases).digest()) + 16;
  const crcFrom = (start) => gzipSync(bytes.subarray(start, end)).subarray(-8, -4);
  const start = [...Array(end).keys()].findLast((at) => crcFrom(at).equals(bytes.subarray(end, end + 4)));
  bytes.fill(0, end - 16, end);
  bytes.set(crcFrom(start), end);
  return bytes;
}

describe.skipIf(!hasSamtools)('through samtools', () => {
  test('files without stored names get distinct ones, even where the files have one name', async ({ at }) => {
    const inputs = ['a/x.cram', 'b/x.cram', 'c d.cram'];
    cram(at, 'x.cram', pairsOn('chr1'), 'cram,lossy_names=1');
    for (const name of inputs) at.write(name, at.bytes('x.cram'));
    expect(await at.failureOf(inputs, 'out.bam', { verify: true })).toBeUndefined();
    const names = (await at.read('out.bam')).records.map((line) => line.split('\t')[0]);
    expect([...new Set(names)].sort()).toEqual(
      ['c_d.cram', 'x.cram+2', 'x.cram'].flatMap((name) => [`${name}:1`, `${name}:3`]),
    );
  });

  test('a merge stores the tags that its inputs stored, as version 3.0, with the index that samtools makes', async ({
    at,
  }) => {
    cram(at, 'a.cram', pairsOn('chr1', 'chr2'));
    cram(
      at,
      'b.cram',
      pairsOn('chr2').map((line) => `${line}\tMD:Z:20`),
      'cram,store_md=1',
    );
    expect(await at.failureOf(['a.cram', 'b.cram'], 'out.cram', { index: true, verify: true })).toBeUndefined();
    const stored = run(at, 'view --input-fmt-option decode_md=0 out.cram');
    expect([stored.match(/\n/g).length, stored.match(/MD:Z/g).length, stored.includes('NM:i')]).toEqual([12, 4, false]);
    expect([...at.bytes('out.cram').subarray(4, 6)]).toEqual([3, 0]);
    const ours = gunzipSync(at.bytes('out.cram.crai'));
    run(at, 'index out.cram');
    expect(String(ours)).toBe(String(gunzipSync(at.bytes('out.cram.crai'))));

    expect(await at.failureOf(['a.cram', 'b.cram'], 'out.cram', { cramVersion: '3.1' })).toBeUndefined();
    expect([...at.bytes('out.cram').subarray(4, 6)]).toEqual([3, 1]);
    expect(at.has('out.cram.crai')).toBe(false);
  });

  test('--verify finds an index that misplaces a slice', async ({ at, onTestFinished }) => {
    cram(at, 'a.cram', pairsOn('chr1'));
    const spy = vi.spyOn(CramIndex.prototype, 'finish').mockReturnValue(gzipSync('0\t10\t415\t26\t1\t1\n'));
    onTestFinished(() => spy.mockRestore());
    const error = await at.failureOf(['a.cram', 'a.cram'], 'out.cram', { index: true, verify: true });
    expect(error).toMatchObject({ code: 'VERIFY_FAILED', message: expect.stringContaining('where its index says') });
    expect(at.has('out.cram')).toBe(false);
  });

  test('a FASTA that contradicts M5 is refused for writing, on the contigs that have reads', async ({ at }) => {
    cram(at, 'a.cram', pairsOn('chr1'));
    run(at, 'view --no-PG -b -o a.bam a.cram');
    const write = (contig) =>
      at.failureOf(['a.bam', 'a.bam'], 'out.cram', { reference: at.write(`${contig}.fa`, masked(contig)) });
    expect((await write('chr1')).message).toMatch(/"chr1".*--reference|M5|MD5/);
    expect(at.has('out.cram')).toBe(false);
    expect(await write('chr2')).toBeUndefined();
  });

  test.for(['3.0', '2.1'])(
    'and for reading a %s slice of several contigs, which has no checksum',
    async (version, { at }) => {
      cram(at, 'a.cram', pairsOn('chr1', 'chr2'), `cram,multi_seq_per_slice=1,version=${version}`);
      const error = await at.failureOf(['a.cram', 'a.cram'], 'out.bam', {
        reference: at.write('other.fa', masked('chr2')),
      });
      expect(error.message).toMatch(/a\.cram: contig "chr2" has M5 .*other\.fa/);
      expect(at.has('out.bam')).toBe(false);
    },
  );

  test.for([
    [1, 1],
    [0, 0],
  ])(
    'without M5 and with multi_seq_per_slice=%i, there are %i warnings of an unchecked reference',
    ([mixes, warnings], { at }) => {
      cram(at, 'a.cram', pairsOn('chr1', 'chr2'), `cram,multi_seq_per_slice=${mixes},seqs_per_slice=6`);
      at.write('header.sam', `${HEADER.join('\n')}\n`);
      run(at, 'reheader --no-PG -i header.sam a.cram');
      at.succeed('a.cram --readGroup ID:a --readGroup SM:s -o out.bam --reference ref.fa');
      expect(at.text('out.bam.log').split('a.cram has no checksum of the reference')).toHaveLength(1 + warnings);
    },
  );

  test('a slice of one contig that has no checksum of its own is held against M5 too', async ({ at }) => {
    cram(at, 'a.cram', pairsOn('chr1'));
    at.write('a.cram', withoutSliceSum(at.bytes('a.cram'), genome.chr1.slice(9, 424)));
    expect(await at.failureOf(['a.cram', 'a.cram'], 'right.bam')).toBeUndefined();
    const error = await at.failureOf(['a.cram', 'a.cram'], 'out.bam', {
      reference: at.write('other.fa', masked('chr1')),
    });
    expect(error.message).toMatch(/a\.cram: contig "chr1" has M5 .*other\.fa/);
  });

  test('a mapped read with bases and no CIGAR is named as the cause of a failure', async ({ at }) => {
    await at.bam('a.bam', [record({ name: 'plain' }), record({ name: 'odd', cigar: '*' })], HEADER);
    const error = await at.failureOf(['a.bam', 'a.bam'], 'out.cram', {
      reference: at.write('ref.fa', fastaOf(genome)),
    });
    expect(error.message).toMatch(/out\.cram: read odd is mapped and has bases but no CIGAR.* Write BAM instead\.$/);
    expect(await at.failureOf(['a.bam', 'a.bam'], 'out.bam')).toBeUndefined();
  });

  test('the remedy for reads that have lost their @RG line works', ({ at }) => {
    at.write('ref.fa', fastaOf(genome));
    at.sam('a.sam', [`${record({ name: 'r' })}\tRG:Z:a`], [...HEADER, '@RG\tID:a']);
    run(at, 'view --no-PG -T ref.fa -o a.cram a.sam');
    at.write('header.sam', run(at, 'view -H a.cram').replace(/^@RG.*\n/m, ''));
    run(at, 'reheader --no-PG -i header.sam a.cram');
    expect(at.run('a.cram -o out.bam').stderr).toContain('to a new CRAM, with --readGroup');
    at.succeed('a.cram --readGroup ID:b --readGroup SM:s -o b.cram');
    expect(at.succeed('b.cram -o -').stdout).toContain('RG:Z:b');
  });

  test('inputs that open together share one new .fai, and the first bad one is the one named', async ({ at }) => {
    cram(at, 'a.cram', pairsOn('chr1'));
    const reference = at.write('new.fa', fastaOf(genome));
    expect(await at.failureOf(Array(6).fill('a.cram'), 'out.bam', { reference })).toBeUndefined();
    expect((await at.read('out.bam')).records).toHaveLength(24);
    at.write('cut.cram', at.bytes('a.cram').subarray(0, 40));
    at.write('bad.cram', 'no reads');
    const error = await at.failureOf(['a.cram', 'cut.cram', 'bad.cram', 'a.cram'], 'other.bam', { reference });
    expect(error.message).toContain('cut.cram');
  });

  test('a FASTA with another length of a contig is refused, for writing without M5 and for reading', async ({ at }) => {
    cram(at, 'a.cram', pairsOn('chr1'));
    const reference = at.write('other.fa', fastaOf({ ...genome, chr2: `${genome.chr2}AC` }));
    for (const [input, output] of [
      ['source.sam', 'out.cram'],
      ['a.cram', 'out.bam'],
    ]) {
      const error = await at.failureOf([input], output, { reference, readGroup: 'ID:a\tSM:s' });
      expect(error.message).toMatch(/contig "chr2" has 900 bases in the header, but 902 in .*other\.fa/);
      expect(at.has(output)).toBe(false);
    }
  });

  test.for([
    ['a longer title', (text) => text.replace('>chr1', '>chr1 first')],
    ['shorter lines', (text) => text.replace(/[ACGT]{60}/g, '$&\n').replaceAll('\n\n', '\n')],
    ['Windows line ends', (text) => text.replaceAll('\n', '\r\n')],
  ])('a .fai from before the FASTA got %s is refused, until it is made again', async ([, change], { at }) => {
    cram(at, 'a.cram', pairsOn('chr1', 'chr2'));
    const options = { reference: at.write('ref.fa', change(fastaOf(genome))), readGroup: 'ID:a\tSM:s' };
    expect((await at.failureOf(['source.sam'], 'out.cram', options)).message).toContain('samtools faidx');
    run(at, 'faidx ref.fa');
    expect(await at.failureOf(['source.sam'], 'out.cram', options)).toBeUndefined();
    expect(run(at, 'view -H out.cram')).toContain(createHash('md5').update(genome.chr2).digest('hex'));
  });

  test.for([
    [{ cigar: '2=1X1=' }, '= and X in a CIGAR become M'],
    [{ flag: 4, cigar: '*', mapq: 7 }, 'an unmapped read loses its MAPQ and CIGAR'],
    [{ flag: 4 }, 'an unmapped read loses its MAPQ and CIGAR'],
    [{ mate: 'chr2', matePosition: 5 }, 'an unpaired read loses its RNEXT'],
    [{ flag: 1, cigar: '1M1P1I2S', mate: 'chr2', matePosition: 5 }, undefined],
  ])('a read with %o gets one warning just where CRAM changes it', ([fields, loss], { at }) => {
    const reads = [record({ name: 'plain' }), record({ name: 'odd', ...fields }), record({ name: 'last', ...fields })];
    at.sam('a.sam', reads, HEADER);
    at.write('ref.fa', fastaOf(genome));
    const { stderr } = at.succeed('a.sam -o out.cram --reference ref.fa');
    expect(stderr.match(/in CRAM, .*?\./g) ?? []).toEqual(loss ? [`in CRAM, ${loss}, as in read odd.`] : []);
    const found = run(at, 'view --input-fmt-option decode_md=0 out.cram');
    expect(found === `${reads.join('\n')}\n`).toBe(loss === undefined);
  });

  const placedAt = (position, flag) =>
    record({ contig: 'chr1', position, flag, cigar: flag ? '*' : '4M', sequence: 'ACGT', qualities: 'FFFF' });
  test.for([
    ['mapped at 0', [placedAt(0, 0)], genome, 'chr1:0 is outside'],
    ['unmapped at 0', [placedAt(0, 4), placedAt(5, 0)], genome, 'chr1:0 is outside'],
    ['unmapped past the end', [placedAt(5, 0), placedAt(901, 4)], genome, 'chr1:901 is outside'],
    [
      'over the end, with a contig missing from the FASTA',
      [placedAt(898, 0)],
      { chr1: genome.chr1 },
      'chr1:898 runs past',
    ],
  ])('a read %s is refused where samtools would not give it back', async ([, reads, contigs, words], { at }) => {
    at.sam('a.sam', reads, HEADER);
    const options = { reference: at.write('ref.fa', fastaOf(contigs)), readGroup: 'ID:a\tSM:s' };
    expect((await at.failureOf(['a.sam'], 'out.cram', options)).message).toContain(words);
    expect(at.has('out.cram')).toBe(false);
    expect(await at.failureOf(['a.sam'], 'out.bam', options)).toBeUndefined();
  });

  test('reads at both ends of a contig, and over its end, are kept', async ({ at }) => {
    at.sam('a.sam', [placedAt(1, 4), placedAt(1, 0), placedAt(899, 0), placedAt(900, 4)], HEADER);
    const options = { reference: at.write('ref.fa', fastaOf(genome)), readGroup: 'ID:a\tSM:s', verify: true };
    expect(await at.failureOf(['a.sam'], 'out.cram', options)).toBeUndefined();
  });

  test('a reference is found in the local folders of REF_PATH and REF_CACHE', ({ at }) => {
    cram(at, 'a.cram', pairsOn('chr1'));
    at.write(`cache/${createHash('md5').update(genome.chr1).digest('hex')}`, genome.chr1);
    rmSync(at.path('ref.fa'));
    for (const variables of [
      { REF_PATH: '/nonexistent:cache/%s' },
      { REF_PATH: '/nonexistent', REF_CACHE: 'cache/%s' },
    ]) {
      at.succeed('a.cram a.cram -o out.cram --overwrite --verify', { env: { ...process.env, ...variables } });
    }
  });

  test('many pieces from samtools arrive whole and in order, on any number of threads', async ({ at }) => {
    const random = seededRandom(3);
    const reads = Array.from({ length: 2500 }, (_, number) =>
      record({
        name: `r${number}`,
        contig: '*',
        sequence: random.text('ACGT', 500),
        qualities: random.text('F:,', 500),
      }),
    );
    cram(at, 'a.cram', reads);
    for (const threads of [1, 4]) {
      expect(await at.failureOf(['a.cram', 'a.cram'], `${threads}.cram`, { threads })).toBeUndefined();
      expect(run(at, `view ${threads}.cram`) === `${[...reads, ...reads].join('\n')}\n`).toBe(true);
    }
  });

  test('only aligned reads need --reference', async ({ at }) => {
    at.sam('unaligned.sam', [record({ contig: '*' })], HEADER);
    expect(await at.failureOf(['unaligned.sam', 'unaligned.sam'], 'out.cram', { verify: true })).toBeUndefined();
    at.sam('aligned.sam', pairsOn('chr1'), HEADER);
    const error = await at.failureOf(['aligned.sam', 'unaligned.sam'], 'other.cram');
    expect(error).toMatchObject({ code: 'INVALID_OPTION', message: expect.stringContaining('needs --reference') });
    expect(at.has('other.cram')).toBe(false);
  });

  test('running out of handles is named as the cause', ({ at }) => {
    // With more to give than is read ahead, each samtools stays.
    at.write('a.cram', buildCram([], [[Array(8000).fill({ name: 'r'.repeat(250) })]]));
    const { status, stderr } = at.shell(`ulimit -n 48; mergeBam ${'a.cram '.repeat(20)} -o out.bam -@1`);
    expect([status, stderr]).toEqual([1, expect.stringContaining('ulimit -n')]);
    expect(stderr).not.toContain('Install samtools');
  });
});

test.for([
  ['/refs/%s:http://host.invalid/md5/%s:/more', '/refs/%s:/more'],
  ['https://host.invalid:8080/%s:/refs', '/refs'],
  ['URL=ftp:://host.invalid::21/%s:|http://host.invalid/%s:/a::b', '/a::b'],
  ['s3://bucket/%s', '/dev/null/none'],
  ['', '/caches/hts-ref/%2s/%2s/%s'],
])('of the search path %j, samtools gets %s', ([given, kept]) => {
  expect(offlineEnvironment({ XDG_CACHE_HOME: '/caches', REF_PATH: given }).REF_PATH).toBe(kept);
  expect(
    offlineEnvironment({ XDG_CACHE_HOME: '/caches', REF_PATH: given, REF_CACHE: 'http://host.invalid/%s' }).REF_PATH,
  ).toBe(kept);
});
