import { readdirSync, rmSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { afterEach, beforeEach, describe, expect, vi } from 'vitest';
import { mergeBam } from '../../dist/index.js';
import {
  merge,
  fastaOf,
  GENOME,
  GENOME_HEADER,
  masked,
  md5Of,
  offlineSamtools,
  readAt,
  writeCram,
} from '../support/genome';
import { hasSamtools } from '../support/tools';
import { test } from '../support/workspace';

const READS = [readAt('chr1', 10), readAt('chr2', 10)];
const withoutTags = (lines) => lines.map((line) => line.split('\t').slice(0, 11).join('\t'));
const headerWith = (...fields) => GENOME_HEADER.map((line, index) => [line, ...(fields[index - 1] ?? [])].join('\t'));
const m5 = (contig) => `M5:${md5Of(GENOME[contig])}`;

/** One slice holds both contigs, so it has no MD5, and samtools cannot notice a wrong reference. */
function mixedCram(at, urs) {
  writeCram(at, 'a.cram', READS, 'multi_seq_per_slice=1');
  at.sam('header.sam', [], headerWith(...['chr1', 'chr2'].map((name, index) => [m5(name), `UR:${urs[index]}`])));
  offlineSamtools(at, 'reheader --no-PG -i header.sam a.cram');
  rmSync(at.path('ref.fa'));
}

/** Converts a.cram to SAM, and gives its records without tags, the log and the warnings. */
async function decode(at, options = {}) {
  const log = [];
  const output = at.path('out.sam');
  const { warnings } = await mergeBam({
    files: [at.path('a.cram')],
    output,
    threads: 1,
    onLog: (line) => log.push(line),
    ...options,
  });
  return { records: withoutTags((await at.read('out.sam')).records), log: log.join('\n'), warnings };
}

beforeEach(() => void vi.stubEnv('REF_PATH', '/nonexistent').stubEnv('REF_CACHE', undefined));
afterEach(() => void vi.unstubAllEnvs());

describe.skipIf(!hasSamtools)('the reference of each contig', () => {
  test('comes from its own UR if --reference lacks it, and is checked', async ({ at }) => {
    const [reference, ur] = [at.write('one.fa', fastaOf({ chr1: GENOME.chr1 })), at.path('ur.fa')];
    mixedCram(at, [at.path('gone.fa'), ur]);
    at.write('ur.fa', fastaOf({ chr1: masked(GENOME.chr1), chr2: masked(GENOME.chr2) }));
    await expect(decode(at, { reference })).rejects.toThrow(/a\.cram: contig "chr2" has M5 .*ur\.fa \(UR/);

    at.write('ur.fa', fastaOf({ chr1: masked(GENOME.chr1), chr2: GENOME.chr2 }));
    const { records, log } = await decode(at, { reference });
    expect(records).toEqual(READS);
    expect(log).toContain(`chr1 from ${reference} (--reference)`);
    expect(log).toContain(`chr2 from ${ur} (UR in the header)`);
    expect(at.text('out.sam')).toContain(`UR:${at.path('gone.fa')}`);
  });

  test.for(['REF_PATH', 'REF_CACHE', 'its own UR'])(
    'is taken from %s, though the UR of another contig has it',
    async (place, { at }) => {
      const stale = at.write('stale file.fa', fastaOf({ chr1: GENOME.chr1, chr2: masked(GENOME.chr2) }));
      const own = at.write('own.fa', fastaOf({ chr2: GENOME.chr2 }));
      mixedCram(at, [pathToFileURL(stale), place === 'its own UR' ? own : stale]);
      at.write(`cache/${md5Of(GENOME.chr2).replace(/../, '$&/')}`, GENOME.chr2);
      if (place !== 'its own UR') vi.stubEnv(place, at.path('cache/%2s/%s'));
      at.write('tmp/kept', '');
      vi.stubEnv('TMPDIR', at.path('tmp'));
      expect(await decode(at)).toMatchObject({ records: READS, warnings: [] });
      expect(readdirSync(at.path('tmp'))).toEqual(['kept']);

      // The same header, for writing.
      await merge(at, ['out.sam'], 'out.cram', { verify: true });
      at.write('true.fa', fastaOf(GENOME));
      const written = offlineSamtools(at, 'view --no-PG -h -T true.fa --input-fmt-option decode_md=0 out.cram');
      expect(written).toBe(at.text('out.sam'));
    },
  );

  test.for(['chr1', 'chr2'])('comes from its UR for writing too, if --reference has only %s', async (given, { at }) => {
    const [reference, ur] = [at.write('one.fa', fastaOf({ [given]: GENOME[given] })), at.path('ur.fa')];
    at.sam('a.sam', READS, headerWith([m5('chr1'), `UR:${ur}`], [m5('chr2'), `UR:${ur}`]));
    at.write('ur.fa', fastaOf({ ...GENOME, [given]: masked(GENOME[given]) }));
    expect((await merge(at, ['a.sam'], 'out.cram', { reference })).warnings).toEqual([]);
    at.write('true.fa', fastaOf(GENOME));
    const written = offlineSamtools(at, 'view --no-PG -h -T true.fa --input-fmt-option decode_md=0 out.cram');
    const fields = ['chr1', 'chr2'].map((name) => [m5(name), `UR:${name === given ? reference : ur}`]);
    expect(written).toBe([...headerWith(...fields), ...READS, ''].join('\n'));
  });

  test('is named once if samtools must write without it', async ({ at }) => {
    const reads = Array(20).fill(READS).flat();
    at.sam('a.sam', reads, headerWith([m5('chr1')], [m5('chr2')]));
    const options = { reference: at.write('one.fa', fastaOf({ chr1: GENOME.chr1 })), order: 'none', verify: true };
    const outcome = await merge(at, ['a.sam'], 'out.cram', options).catch((error) => error);
    // For reads that are not sorted, samtools 1.16 fails, and later releases store all the bases.
    if (outcome instanceof Error)
      return expect(outcome.message).toMatch(/^Cannot write .*contig "chr2" was not found: .*one\.fa/);
    expect(outcome.warnings).toEqual([expect.stringMatching(/sequence of "chr2" was not found/)]);
    expect(withoutTags(offlineSamtools(at, 'view out.cram').trimEnd().split('\n'))).toEqual(reads);
  });

  test('is named once if samtools builds it from sorted reads', async ({ at }) => {
    at.sam('a.sam', READS, headerWith([m5('chr1')], [m5('chr2')]));
    const options = { reference: at.write('one.fa', fastaOf({ chr1: GENOME.chr1 })), verify: true };
    const { warnings } = await merge(at, ['a.sam'], 'out.cram', options);
    expect(warnings).toEqual([expect.stringMatching(/sequence of "chr2" was not found/)]);
  });

  test('is checked if it comes from a cache', async ({ at }) => {
    mixedCram(at, ['gone.fa', 'gone.fa']);
    at.write(`cache/${md5Of(GENOME.chr1)}`, GENOME.chr1);
    at.write(`cache/${md5Of(GENOME.chr2)}`, masked(GENOME.chr2));
    vi.stubEnv('REF_PATH', at.path('cache'));
    await expect(decode(at)).rejects.toThrow(/contig "chr2" has M5 .* in the cache file/);
  });

  test('is named, with the places that were searched, if it is not found', async ({ at }) => {
    mixedCram(at, ['gone.fa', 'gone.fa']);
    await expect(decode(at, { reference: at.write('one.fa', fastaOf({ chr1: GENOME.chr1 })) })).rejects.toMatchObject({
      code: 'SAMTOOLS_FAILED',
      message: expect.stringMatching(/contig "chr2" was not found: .*one\.fa.*REF_PATH.*gone\.fa/),
    });
  });

  test('is not looked for at a stale UR in CRAM 2 either', async ({ at }) => {
    writeCram(at, 'a.cram', READS, 'version=2.1,multi_seq_per_slice=1');
    at.write('ref.fa', fastaOf({ chr1: GENOME.chr1, chr2: masked(GENOME.chr2) }));
    at.write(`cache/${md5Of(GENOME.chr2)}`, GENOME.chr2);
    vi.stubEnv('REF_PATH', at.path('cache'));
    expect((await decode(at)).records).toEqual(READS);
  });
});

describe.skipIf(!hasSamtools)('@SQ lines that differ only in UR, or in having an M5,', () => {
  const inputs = (at) => {
    writeCram(at, 'a.cram', READS);
    at.sam('bare.sam', READS, GENOME_HEADER);
    at.sam('moved.sam', READS, headerWith(['UR:/task/ref.fa'], [m5('chr2').toUpperCase()]));
    at.sam('other.sam', READS, headerWith([`M5:${md5Of('other')}`]));
  };

  test('are merged if any input is CRAM, and the output gets both fields', async ({ at }) => {
    inputs(at);
    expect(await at.failureOf(['bare.sam', 'moved.sam', 'a.cram'], 'out.bam', { verify: true })).toBeUndefined();
    expect((await at.read('out.bam')).header[1]).toBe(`${GENOME_HEADER[1]}\t${m5('chr1')}\tUR:/task/ref.fa`);
  });

  test('are refused otherwise, and so are two different M5s', async ({ at }) => {
    inputs(at);
    expect((await at.failureOf(['bare.sam', 'moved.sam'])).message).toContain('UR is absent in');
    expect((await at.failureOf(['bare.sam', 'a.cram', 'other.sam'])).message).toMatch(/M5 is .*a\.cram.*other\.sam/);
  });
});
