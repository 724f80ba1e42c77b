import { createHash } from 'node:crypto';
import { gunzipSync } from 'node:zlib';
import { describe, expect, vi } from 'vitest';
import { Cursor, ltf8 } from '../../dist/formats/cram/layout/cursor.js';
import { mergeBam } from '../../dist/index.js';
import { FILE_TASKS } from '../../dist/pipeline/file-pool.js';
import { Join } from '../../dist/run/cram/join.js';
import { requireSupportedOptions } from '../../dist/run/cram/join-limits.js';
import { OPTIONS } from '../../dist/run/options/option-schema.js';
import { OutputFiles } from '../../dist/pipeline/write/output-files.js';
import { buildCram } from '../support/cram';
import { readsOfCram } from '../support/cram-reads';
import { seededRandom } from '../support/random';
import { record, sequenceLines, SORTED } from '../support/records';
import { hasSamtools, samtools } from '../support/tools';
import { test } from '../support/workspace';

const JOINED = /Joining \d CRAM 3.\d files without decoding them(?![^]*goes through samtools)/;
const CONTIGS = { chr1: 900, chr2: 900, chr3: 900 };
const HEADER = [SORTED, ...sequenceLines(CONTIGS)];
const group = (id) => `@RG\tID:${id}\tSM:s`;
const on = (contig, position, name, more = {}) => ({ name, contig, position, ...more });

/** Joins the files 1.cram, 2.cram and so on. An input is its bytes, or undefined if its file is there already. */
async function join(at, inputs, options = {}) {
  const files = inputs.map((bytes, index) => (bytes ? at.write : at.path).call(at, `${index + 1}.cram`, bytes));
  const [output, log] = [at.path('out.cram'), at.path('out.log')];
  const report = await mergeBam({ files, output, log, overwrite: true, verify: true, threads: 1, ...options });
  return { report, log: at.text('out.log') };
}

const crams = (...inputs) => inputs.map((containers) => buildCram(HEADER, containers));
const namesIn = async (at) => (await readsOfCram(at.bytes('out.cram'))).map(({ name }) => name).join(' ');

describe('with no samtools and no reference', () => {
  const [first, second] = [[[[on(0, 5, 'a'), on(0, 9, 'b')]]], [[[on(1, 2, 'c')]], [[on(1, 3, 'd')]]]];

  test('the command joins, indexes, sums, counts and verifies', ({ at }) => {
    crams(second, first).forEach((bytes, index) => at.write(`${index + 1}.cram`, bytes));
    at.succeed('1.cram 2.cram -o out.cram --verify --index --md5 --qc', { env: { PATH: at.folder } });
    expect(at.text('out.cram.log')).toMatch(JOINED);
    expect(at.text('out.cram.md5')).toContain(createHash('md5').update(at.bytes('out.cram')).digest('hex'));
    expect(String(gunzipSync(at.bytes('out.cram.crai'))).match(/^\d+\t\d+/gm)).toEqual(['0\t5', '1\t2', '1\t3']);
    const idxstats = at.names().find((name) => name.includes('idxstats'));
    expect(at.text(idxstats)).toBe('chr1\t900\t0\t2\nchr2\t900\t0\t2\nchr3\t900\t0\t0\n*\t0\t0\t0\n');
  });

  const unplaced = (name) => [[{ name }]];
  test.for([
    ['files in another order than their reads', [second, first], 'a b c d'],
    ['a file whose reads lie on both sides of another', [[...first, [[on(2, 1, 'e')]]], second], 'a b c d e'],
    [
      'unplaced reads in several files',
      [
        [...second, unplaced('x')],
        [...first, unplaced('y')],
      ],
      'a b c d x y',
    ],
    ['unaligned files', [[unplaced('y'), unplaced('z')], [unplaced('x')]], 'y z x'],
    ['an empty file', [second, [], first], 'a b c d'],
    ['a tie that the earlier file wins', [first, [[[on(0, 9, 'c'), on(0, 10, 'd')]]]], 'a b c d'],
    ['a tie that the strand decides', [[[[on(0, 9, 'c', { reverse: true })]]], first], 'a b c'],
  ])('%s', async ([, inputs, names], { at }) => {
    expect((await join(at, crams(...inputs), { index: true })).log).toMatch(JOINED);
    expect(await namesIn(at)).toBe(names);
  });

  test('--order none keeps the order of the files, and counts the records through them', async ({ at }) => {
    await join(at, crams(second, first, second), { order: 'none' });
    const reads = await readsOfCram(at.bytes('out.cram'));
    expect(reads.map(({ name, number }) => name + number).join(' ')).toBe('c0 d1 a2 b3 c4 d5');
  });

  test('record counters of any size are read as they were written', () => {
    expect([...ltf8(0x80n)]).toEqual([0x80, 0x80]);
    expect([...ltf8(2n ** 35n)]).toEqual([0xf8, 8, 0, 0, 0, 0]);
    for (let bits = 0n; bits < 64n; bits++) {
      for (const value of [2n ** bits, 2n ** (bits + 1n) - 1n]) expect(new Cursor(ltf8(value), '').ltf8()).toBe(value);
    }
  });

  const withOwnHeaders = [
    buildCram(
      [SORTED, ...sequenceLines({ chr1: 900, chr3: 900 }), group('x')],
      [[[on(0, 1, 'a', { group: 0, mate: 1 })]]],
    ),
    buildCram(
      [...HEADER, group('y'), group('x')],
      [[[on(1, 1, 'b', { group: 0, mate: 2 }), on(1, 2, 'c', { group: 1, mate: 0 })]]],
    ),
    buildCram(
      [SORTED, ...sequenceLines({ chr2: 900, chr3: 900 }), group('z')],
      [[[on(0, 7, 'd', { group: 0, mate: 1 }), on(1, 1, 'e', { mate: 0 })]]],
    ),
  ];

  test('read groups, contigs and mates keep their names under the merged header', async ({ at }) => {
    const { report } = await join(at, withOwnHeaders, { headers: 'compatible', index: true });
    const reads = await readsOfCram(at.bytes('out.cram'));
    expect(reads.map(({ name, group = '-', contig, mate }) => [name, group, contig, mate].join(' '))).toEqual([
      ...['a x chr1 chr3', 'b y chr2 chr3', 'c x chr2 chr1'],
      ...['d z chr2 chr3', 'e - chr3 chr2'],
    ]);
    expect(report.inputs.map(({ reads }) => reads)).toEqual([1, 2, 2]);
  });

  test('flowcell-lane mode finds the lanes of every file at its first attempt', async ({ at }) => {
    const inputs = crams([[[on(1, 1, 'M:1:FC:2:1:2:3')]]], [[[on(0, 1, 'M:1:FC:1:1:2:3')]]]);
    expect((await join(at, inputs, { mode: 'flowcell-lane', sample: 'S' })).log).not.toContain('again');
    expect((await readsOfCram(at.bytes('out.cram'))).map((read) => read.group)).toEqual(['FC.1.S_1', 'FC.2.S_1']);
  });

  test('shards must be complete for --verify, and lose their marks when they are', async ({ at }) => {
    const marked = (mark, containers) => buildCram([...HEADER, `@CO\tmergeBam shard ${mark}`], containers);
    const shards = [
      marked('2/2\trun:ab\tfrom:chr2:1\tto:end', second),
      marked('1/2\trun:ab\tfrom:start\tto:chr2:1', first),
    ];
    await expect(join(at, shards.slice(1))).rejects.toMatchObject({ code: 'VERIFY_FAILED' });
    expect((await join(at, shards, { dryRun: true, log: at.path('out.log') })).report.header).not.toContain('shard');
    expect((await join(at, shards)).log).toMatch(JOINED);
    expect(await namesIn(at)).toBe('a b c d');
  });

  const unsorted = [[[on(0, 5, 'a'), on(0, 9, 'b'), on(0, 7, 'c')]]];
  test.for([
    ['one file', [unsorted]],
    ['the last of two files', [[], unsorted]],
    ['two containers', [[...first, [[on(0, 7, 'c')]]], second]],
  ])('a position that goes back is refused in %s, also without --verify', async ([, inputs], { at }) => {
    const run = join(at, crams(...inputs), { verify: false });
    await expect(run).rejects.toThrow(
      /\d\.cram: not in coordinate order: a read at chr1:7 comes after a read at chr1:9/,
    );
  });

  test('an option that the join does not list is never ignored', ({ onTestFinished }) => {
    OPTIONS.push({
      ...OPTIONS.find(({ key }) => key === 'comment'),
      key: 'trimReads',
      flag: 'trimReads',
      changes: 'nothing',
    });
    onTestFinished(() => void OPTIONS.pop());
    requireSupportedOptions({ comment: ['x'] });
    expect(() => requireSupportedOptions({ trimReads: ['x'] })).toThrow('--trimReads');
  });

  const copy = FILE_TASKS.copyContainers;
  const withFaultyJob = (fault) => () => vi.spyOn(FILE_TASKS, 'copyContainers').mockImplementation(fault);
  const withFaultyRuns = (fault) => () => {
    const runs = Join.prototype.runs;
    return vi.spyOn(Join.prototype, 'runs').mockImplementation(async function* () {
      const all = [];
      for await (const run of runs.call(this)) all.push(run);
      let recordCounter = 0;
      for (const run of fault(all)) {
        yield { ...run, limit: undefined, recordCounter };
        recordCounter += run.records;
      }
    });
  };
  const withFaultyStart = (fault) => () => {
    const open = OutputFiles.open;
    return vi.spyOn(OutputFiles, 'open').mockImplementation(async (...args) => {
      const files = await open(...args);
      const write = files.sink.write.bind(files.sink);
      files.sink.write = (bytes) => write(files.sink.size === 0 ? fault(Buffer.from(bytes)) : bytes);
      return files;
    });
  };
  const startOf = (lines) => buildCram(lines, []).subarray(0, -38);
  test.for([
    ['another header', withFaultyStart(() => startOf([...HEADER, '@CO\tmore'])), [first], 'its header is not'],
    ['another version', withFaultyStart((bytes) => bytes.fill(1, 5, 6)), [first], 'its header is not'],
    [
      'a slice that is not sorted',
      withFaultyJob(async (job) => ({ ...(await copy(job)), order: {} })),
      [unsorted],
      'order',
    ],
    ['files in the wrong order', withFaultyRuns((runs) => runs.toReversed()), [first, second], 'order'],
    ['a file that was left out', withFaultyRuns((runs) => runs.slice(0, 1)), [first, second], 'lacks the last reads'],
    ['a wrong record counter', withFaultyJob((job) => copy({ ...job, recordCounter: 0 })), [first, second], 'header'],
  ])('--verify finds %s', async ([, spyOn, inputs, words], { at, onTestFinished }) => {
    const spy = spyOn();
    onTestFinished(() => spy.mockRestore());
    const error = await join(at, crams(...inputs)).catch((failure) => failure);
    expect(error).toMatchObject({ code: 'VERIFY_FAILED', message: expect.stringContaining(words) });
    expect(at.has('out.cram')).toBe(false);
  });

  test('--verify finds a mate on the wrong contig', async ({ at, onTestFinished }) => {
    const swapsMates = (job) => {
      const isFirst = job.input === 0 && job.settings.contigMap;
      return copy(isFirst ? { ...job, settings: { ...job.settings, contigMap: Int32Array.of(0, 1) } } : job);
    };
    const spy = withFaultyJob(swapsMates)();
    onTestFinished(() => spy.mockRestore());
    await expect(join(at, withOwnHeaders, { headers: 'compatible' })).rejects.toThrow('is on the wrong contig');
  });
});

describe.skipIf(!hasSamtools)('as samtools reads it', () => {
  const random = seededRandom(3);
  const fasta = Object.entries(CONTIGS).map(([name, length]) => `>${name}\n${random.text('ACGT', length)}\n`);
  const view = (at, ...args) =>
    samtools(['view', '--no-PG', ...args], { cwd: at.folder, env: { ...process.env, REF_PATH: '/nonexistent' } });
  const shown = (at, file) => view(at, '-T', 'ref.fa', file);
  const namesShown = (at) =>
    shown(at, 'out.cram')
      .replace(/\t.*\n/g, ' ')
      .trim();
  const encode = (at, inputs) =>
    inputs.map(([records, settings = 'version=3.0', header = HEADER], index) => {
      const reference = settings.includes('no_ref') ? [] : ['-T', at.write('ref.fa', fasta.join(''))];
      // The default version depends on the release of samtools. A later setting replaces an earlier one.
      view(
        at,
        ...reference,
        '-O',
        `cram,version=3.0,${settings}`,
        '-o',
        `${index + 1}.cram`,
        at.sam('in.sam', records, header),
      );
      return undefined;
    });
  const read = (name, position, more = {}) => record({ name, position, ...more });
  const pair = (name, contig) => [
    read(name, 10, { contig, flag: 99, mate: '=', matePosition: 20, length: 14 }),
    read(name, 20, { contig, flag: 147, mate: '=', matePosition: 10, length: -14 }),
  ];

  test.for([
    ['version=3.1', 'version=3.1,multi_seq_per_slice=1'],
    ['embed_ref=1', 'version=3.0'],
    ['version=3.0', 'no_ref=1'],
  ])('files written with %s and %s keep every field', async (settings, { at }) => {
    const inputs = encode(at, [
      [pair('a', 'chr1'), settings[0]],
      [[...pair('b', 'chr2'), ...pair('c', 'chr3')], settings[1]],
    ]);
    const { log } = await join(at, inputs, { reference: at.path('ref.fa'), index: true });
    expect(log).toMatch(JOINED);
    expect(log).toContain('Decoding the inputs and the output');
    expect(log.includes('The output stays CRAM 3.1')).toBe(settings[0] === 'version=3.1');
    expect(at.bytes('out.cram').subarray(0, 6)).toEqual(at.bytes('1.cram').subarray(0, 6));
    expect(shown(at, 'out.cram')).toBe(shown(at, '1.cram') + shown(at, '2.cram'));
  });

  test('--cramReference is kept by a join only if every input already has that form', async ({ at }) => {
    const inputs = encode(at, [
      [pair('a', 'chr1'), 'embed_ref=1'],
      [pair('b', 'chr2'), 'embed_ref=1'],
    ]);
    const options = { reference: at.path('ref.fa'), verify: false };
    expect((await join(at, inputs, { ...options, cramReference: 'embedded' })).log).toMatch(JOINED);
    const { log } = await join(at, inputs, { ...options, cramReference: 'external' });
    expect(log).toMatch(/goes through samtools.*--cramReference embedded, and the run asks for external/);
  });

  test('a file whose header does not identify its reference is not joined to one that does', async ({ at }) => {
    const inputs = encode(at, [[pair('a', 'chr1')], [pair('b', 'chr2')]]);
    at.samtools(['reheader', '-P', '-i', at.sam('plain.sam', [], HEADER), '2.cram']);
    const { log } = await join(at, inputs, { reference: at.path('ref.fa'), verify: false });
    expect(log).toMatch(/goes through samtools.*2.cram: its @SQ lines have no M5/);
  });

  test('templates without stored names do not share a name', async ({ at }) => {
    const inputs = encode(at, [
      [pair('a', 'chr1'), 'lossy_names=1'],
      [pair('b', 'chr2'), 'lossy_names=1'],
    ]);
    expect((await join(at, inputs, { reference: at.path('ref.fa') })).log).toMatch(JOINED);
    expect(namesShown(at)).toBe('out.cram:1 out.cram:1 out.cram:3 out.cram:3');
  });

  test('reads without stored names are not taken for the same reads', async ({ at }) => {
    const inputs = encode(at, Array(2).fill([pair('a', 'chr1'), 'lossy_names=1']));
    const { log } = await join(at, inputs, { order: 'none', verify: false });
    expect(log).toMatch(JOINED);
    expect(log).not.toContain('same reads');
  });

  const unaligned = (from, to, seed = 1) => {
    const bases = seededRandom(seed);
    const all = Array.from({ length: to }, (_, name) =>
      record({ name, contig: '*', sequence: bases.text('ACGT', 30), qualities: 'I'.repeat(30) }),
    );
    return all.slice(from);
  };
  /** Its inserted base and its ambiguous base are stored among the bases and qualities of whole reads. */
  const withFeatures = { cigar: '2M1I1M', sequence: 'ARCG' };
  const placed = (from, to, qualities = 'IIII') =>
    Array.from({ length: to - from }, (_, at) => read(`r${from + at}`, 1 + from + at, { ...withFeatures, qualities }));
  const moved = (lines) => lines.map((line) => line.replace(/chr1\t(\d+)/, (_, old) => `chr1\t${Number(old) + 100}`));
  const flagged = (lines, flag) => lines.map((line) => line.replace('\t0\t', `\t${flag}\t`));
  test.for([
    ['an unaligned copy', [unaligned(0, 90), unaligned(0, 90)], {}, true],
    ['other bases under the same names', [unaligned(0, 90), unaligned(0, 90, 2)], {}, false],
    ['the same unplaced reads', [placed(0, 50), placed(50, 90)].map((own) => [...own, ...unaligned(0, 9)]), {}, true],
    ['extracts that overlap', [placed(0, 100), placed(90, 200)], { order: 'none' }, true],
    ['the same names at other places', [placed(0, 90), moved(placed(0, 90))], { order: 'none' }, false],
    ['the mates of the same reads', [65, 129].map((flag) => flagged(placed(0, 90), flag)), { order: 'none' }, false],
    ['the same secondary records', [256, 256].map((flag) => flagged(placed(0, 90), flag)), { order: 'none' }, false],
    ['other qualities at the same places', [placed(0, 90), placed(0, 90, 'II#I')], { order: 'none' }, false],
  ])('the warning about shared reads is right for %s', async ([, files, options, warns], { at }) => {
    const inputs = encode(at, [
      [files[0], 'seqs_per_slice=20,multi_seq_per_slice=0'],
      [files[1], 'seqs_per_slice=25,multi_seq_per_slice=0'],
    ]);
    const { log } = await join(at, inputs, { verify: false, ...options });
    expect(log).toMatch(JOINED);
    expect(/1\.cram and .*2\.cram contain some of the same reads/.test(log)).toBe(warns);
  });

  const program = (name) => [...HEADER, `@PG\tID:p\tPN:${name}`];
  const nowhere = (name) => record({ name, contig: '*' });
  test.for([
    ['a tie', [[[read('b', 9)]], [[read('a', 5), read('c', 9)]]], {}, 'interleave', 'a b c'],
    [
      'strands',
      [[[read('a', 5), read('c', 9, { flag: 16 }), read('d', 9)]], [[read('b', 9)]]],
      {},
      'interleave',
      'a b c d',
    ],
    [
      'unplaced reads in a container with placed ones',
      [[[read('a', 5), nowhere('c')], 'multi_seq_per_slice=1'], [[read('b', 9)]]],
      {},
      'interleave',
      'a b c',
    ],
    [
      'a late container',
      [
        [[read('a', 1), read('b', 2), read('d', 7), read('f', 9)], 'seqs_per_slice=2'],
        [[read('c', 5)]],
        [[read('e', 8)]],
      ],
      {},
      '1.cram: its reads interleave with those of input 3',
      'a b c d e f',
    ],
    [
      'a contig that only one input stores against the reference',
      [[[read('a', 1)]], [[read('b', 2)], 'no_ref=1']],
      {},
      'only one of them uses the reference',
      'a b',
    ],
    ['versions', [[[read('a', 1)]], [[read('b', 2)], 'version=3.1']], {}, '2.cram is CRAM 3.1, and', 'a b'],
    [
      'programs',
      [
        [[read('a', 1)], undefined, program('x')],
        [[read('b', 2, { tags: ['PG:Z:p'] })], undefined, program('y')],
      ],
      { keepPG: true },
      'its PG tags change',
      'a b',
    ],
  ])('samtools takes over, and the log says why: %s', async ([, inputs, options, reason, names], { at }) => {
    const { log } = await join(at, encode(at, inputs), { reference: at.path('ref.fa'), verify: false, ...options });
    expect(log).toMatch(new RegExp(`goes through samtools.*${reason}`));
    expect(namesShown(at)).toBe(names);
  });
});
