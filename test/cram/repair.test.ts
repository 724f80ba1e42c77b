import { createHash } from 'node:crypto';
import { gunzipSync } from 'node:zlib';
import { describe, expect, vi } from 'vitest';
import { contentOf } from '../../dist/formats/cram/layout/block-codecs.js';
import { readContainer } from '../../dist/formats/cram/layout/container.js';
import { withGroups } from '../../dist/formats/cram/series/read-groups.js';
import { mergeBam } from '../../dist/index.js';
import { FILE_TASKS } from '../../dist/pipeline/file-pool.js';
import { buildCram } from '../support/cram';
import { seededRandom } from '../support/random';
import { buildRecords, record, sequenceLines, SORTED } from '../support/records';
import { hasSamtools, samtools } from '../support/tools';
import { test } from '../support/workspace';

const FAST = 'without decoding it';
const ONE_GROUP = { readGroup: 'ID:new\tSM:s' };
const LANES = { mode: 'flowcell-lane', sample: 'S' };
const GROUPS = ['@RG\tID:a\tSM:s', '@RG\tID:b\tSM:s', '@RG\tID:c\tSM:s'];

const read = (lane, more = {}) => ({ name: `M:1:FC:${lane}:1:2:3`, ...more });
const MIXED = [[[read(2, { group: 1 }), read(1, { group: 0 })], [read(1)]], [[read(2, { group: 2 })]]];

async function repair(at, options, input = 'in.cram') {
  const [output, log] = [at.path('out.cram'), at.path('out.log')];
  const files = [at.path(input)];
  const report = await mergeBam({ files, output, log, overwrite: true, verify: true, threads: 1, ...options });
  return { report, log: options.dryRun ? '' : at.text('out.log') };
}

const countsOf = ({ readGroups }) => Object.fromEntries(readGroups.map(({ id, reads }) => [id, reads]));
const view = (at, args) =>
  samtools(['view', '--no-PG', ...args], { cwd: at.folder, env: { ...process.env, REF_PATH: '/nonexistent' } });
const linesOf = (at, ...args) => view(at, args).split('\n').slice(0, -1);
const groupsOf = (at) => linesOf(at, 'out.cram').map((line) => /RG:Z:(\S*)/.exec(line)?.[1] ?? '-');

describe('with no samtools and no reference', () => {
  test('the command repairs, indexes, sums and verifies', ({ at }) => {
    at.write('in.cram', buildCram(GROUPS, MIXED));
    at.succeed('--mode flowcell-lane --sample S -i in.cram -o out.cram --verify --md5', { env: { PATH: at.folder } });
    expect(at.text('out.cram.log')).toMatch(/without decoding it.*block by block.*No record was decoded/s);
    expect(at.text('out.cram.md5')).toContain(createHash('md5').update(at.bytes('out.cram')).digest('hex'));
    expect(String(gunzipSync(at.bytes('out.cram.crai'))).match(/^-1\t0\t1\t/gm)).toHaveLength(3);
  });

  test('a new sample name leaves every container as it is', async ({ at }) => {
    const input = buildCram(GROUPS, MIXED);
    at.write('in.cram', input);
    const { report } = await repair(at, { sample: 'a longer name' });
    const records = input.subarray(buildCram(GROUPS, []).length - 38);
    expect(at.bytes('out.cram').subarray(-records.length)).toEqual(records);
    expect(countsOf(report)).toEqual({ a: 1, b: 1, c: 1 });
    expect(report).toMatchObject({ reads: 4, readsWithoutReadGroup: 1, flagstat: { passed: { total: 4 } } });
  });

  test('RG that is stored as ordinary tags stays so if it does not change', async ({ at }) => {
    const input = buildCram(GROUPS, [[[read(1, { tag: 'a' }), read(1, { group: 1 })]]]);
    at.write('in.cram', input);
    await repair(at, { sample: 'T' });
    const records = input.subarray(buildCram(GROUPS, []).length - 38);
    expect(at.bytes('out.cram').subarray(-records.length)).toEqual(records);
  });

  test.for([
    ['embedded', [0, 1], undefined],
    ['embedded', [0, 0], 'it is stored as with --cramReference none, and the run asks for embedded'],
    ['external', [0, 1], 'it is stored as with --cramReference none, and the run asks for external'],
    ['none', [0, 0], undefined],
  ])(
    '--cramReference %s, for a slice without a reference on the contigs %j',
    async ([cramReference, contigs, reason], { at }) => {
      const reads = contigs.map((contig) => read(1, { contig, position: 5 }));
      at.write('in.cram', buildCram([...sequenceLines(), ...GROUPS], [[reads]]));
      const [stop, reasons] = [new AbortController(), []];
      const onLog = (line) => line.includes('goes through samtools') && reasons.push(line) && stop.abort();
      const run = repair(at, { sample: 'T', cramReference, onLog, signal: stop.signal });
      await (reason ? expect(run).rejects.toThrow() : run);
      expect(reasons).toEqual(reason ? [expect.stringContaining(reason)] : []);
    },
  );

  test('the replaced RG tags are counted, and the old read groups that have reads are known', async ({ at }) => {
    at.write('in.cram', buildCram(['@RG\tID:a\tSM:s\tLB:x', '@RG\tID:b\tSM:s\tLB:y', '@RG\tID:c\tSM:s\tLB:x'], MIXED));
    const { report } = await repair(at, LANES);
    expect(report.inputs[0].replacedReadGroupTags).toBe(3);
    expect(report.warnings).toContainEqual(expect.stringContaining('--keepLibraries'));
  });

  test('a dry run shows the header, and a pipe gets the bytes that a file does', async ({ at }) => {
    at.write('in.cram', buildCram(GROUPS, MIXED));
    expect((await repair(at, { ...ONE_GROUP, dryRun: true })).report.header).toBe('@RG\tID:new\tSM:s\n');
    expect(at.has('out.cram')).toBe(false);
    await repair(at, LANES);
    expect(at.succeed('--mode flowcell-lane --sample S -i in.cram -o -.cram').bytes).toEqual(at.bytes('out.cram'));
  });

  test('a lane that the first reads lack is found, on any number of threads', async ({ at }) => {
    const noise = seededRandom(1).bytes(200_000).toString('base64');
    const bulk = Array.from({ length: 12 }, () => [[{ name: `${read(2).name}:${noise}` }]]);
    at.write('in.cram', buildCram([], [...bulk, [[read(1)]], ...bulk]));
    const { report, log } = await repair(at, LANES);
    expect(countsOf(report)).toEqual({ 'FC.1.S_1': 1, 'FC.2.S_1': 24 });
    expect(log).toContain('Writing the output again');
    expect(at.names()).toEqual(['in.cram', 'out.cram', 'out.cram.crai', 'out.log']);
    const first = at.bytes('out.cram');
    await repair(at, { ...LANES, threads: 2 });
    expect(at.bytes('out.cram').equals(first)).toBe(true);
  });

  test('reads of one lane are told apart by their old library, and by a pattern that looks further', async ({ at }) => {
    const reads = [0, 1, 0].map((group, tile) => ({ name: `M:1:FC:1:${tile + 5}:2:3`, group }));
    at.write('in.cram', buildCram(['@RG\tID:a\tSM:s\tLB:x', '@RG\tID:b\tSM:s\tLB:y'], [[reads]]));
    const countsWith = async (options) => countsOf((await repair(at, { ...LANES, ...options })).report);
    expect(await countsWith({ keepLibraries: true })).toEqual({ 'FC.1.S_x': 2, 'FC.1.S_y': 1 });
    const namePattern = ':(?<flowcell>FC):1:(?<lane>\\d)';
    expect(await countsWith({ namePattern })).toEqual({ 'FC.5.S_1': 1, 'FC.6.S_1': 1, 'FC.7.S_1': 1 });
  });

  const sound = buildCram(GROUPS, MIXED);
  const flipped = (offset) => sound.map((byte, at) => (at === offset ? byte ^ 1 : byte));
  const tampered = (wanted, change) =>
    buildCram(GROUPS, MIXED, { tamper: (part, bytes) => (part === wanted ? change(Buffer.from(bytes)) : bytes) });
  // The header's own container has no landmarks, so it is the shortest.
  const inContainers = (change) => tampered('container header', (bytes) => (bytes.length > 16 ? change(bytes) : bytes));
  test.for([
    ['without its EOF marker', sound.subarray(0, -38), 'TRUNCATED', '--ignoreEOF'],
    ['cut in its header', sound.subarray(0, 60), 'TRUNCATED', 'within its header'],
    ['cut, and ended again', Buffer.concat([sound.subarray(0, -90), sound.subarray(-38)]), 'TRUNCATED', 'at byte'],
    ['with a changed base', flipped(sound.lastIndexOf('ACGT')), 'CORRUPT_BLOCK', 'does not match its CRC'],
    ['with too few groups', tampered('groups', (bytes) => bytes.subarray(0, 0)), 'CORRUPT_BLOCK', 'fewer than'],
    ['with a wrong count', tampered('slice header', (bytes) => bytes.fill(9, 7, 8)), 'CORRUPT_BLOCK', 'its slices'],
    ['with a wrong landmark', inContainers((bytes) => bytes.fill(1, bytes.length - 1)), 'CORRUPT_BLOCK', 'landmark'],
    ['with no landmarks', inContainers((bytes) => bytes.fill(0, 15).subarray(0, 16)), 'CORRUPT_BLOCK', 'no slice'],
    ['with a huge container', inContainers((bytes) => bytes.fill(0x7f, 3, 4)), 'LIMIT_EXCEEDED', '1024 MiB'],
    ['whose @RG lines are gone', buildCram([GROUPS[0]], MIXED), 'INVALID_RECORD', '--readGroup'],
  ])('a file %s is refused', async ([, bytes, code, words], { at }) => {
    at.write('in.cram', bytes);
    const error = await repair(at, { sample: 'S' }).catch((failure) => failure);
    expect(error).toMatchObject({ code, message: expect.stringContaining(words) });
    expect(error.message).toContain('in.cram');
    expect(at.names()).toEqual(['in.cram', 'out.log']);
  });

  test.for([
    ['rANS', 4, [0, 1, 0, 0, 0, 0, 0, 0, 0x7f]],
    ['rANS 4x16', 5, [0, 0x87, 0xff, 0xff, 0xff, 0x7f]],
    ['tok3', 8, [0, 0, 0, 0x7f]],
  ])('a size that %s claims within a block is held to the limit', async ([, method, start]) => {
    const block = { method, size: 100, compressed: Uint8Array.from(start) };
    await expect(contentOf(block)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  });

  test.for([
    ['shared', 'its RG series shares a block with another series'],
    ['core', 'its RG series is in the core block'],
  ])('an RG series that is stored as %s is not replaced', async ([groups, reason]) => {
    const start = buildCram(GROUPS, []).length - 38;
    const container = await readContainer(buildCram(GROUPS, MIXED, { groups }).subarray(start));
    expect(() => withGroups(container, [Int32Array.of(0, 0), Int32Array.of(0)], false)).toThrow(reason);
  });

  test('the remedies work: --ignoreEOF, new groups for all, and --unknownLane', async ({ at }) => {
    at.write('in.cram', buildCram([], [...MIXED, [[{ name: 'odd' }]]]).subarray(0, -38));
    await expect(repair(at, { ...LANES, ignoreEOF: true })).rejects.toThrow(/read odd: .*--unknownLane/);
    const { report } = await repair(at, { ...LANES, ignoreEOF: true, unknownLane: 'rest' });
    expect(countsOf(report)).toEqual({ 'FC.1.S_1': 2, 'FC.2.S_1': 2, rest: 1 });
  });

  const regroup = FILE_TASKS.copyContainers;
  const writing = (containers, options) => (job) => {
    const bytes = new Uint8Array(buildCram(GROUPS, containers, options).subarray(job.offset, -38));
    return regroup({ ...job, bytes });
  };
  const otherBases = (part, bytes) => Buffer.from(bytes.toString('latin1').replace('ACGT', 'ACGA'), 'latin1');
  const otherLength = (part, bytes) =>
    part === 'compression header' ? bytes.fill(3, bytes.indexOf('RL') + 5, bytes.indexOf('RL') + 6) : bytes;
  const otherStart = (part, bytes) => (part === 'container header' ? bytes.fill(1, 9, 10) : bytes);
  const otherSliceStart = (part, bytes) => (part === 'slice header' ? bytes.fill(1, 5, 6) : bytes);
  const miscounted = (result) => ({ ...result, counts: { ...result.counts, readGroups: new Map([['FC.1.S_1', 4]]) } });
  const reversed = (settings) => ({ ...settings, newIds: settings.newIds.toReversed() });
  test.for([
    ['a changed base', writing(MIXED, { tamper: otherBases }), 'a block that was to be copied'],
    [
      'swapped groups',
      (job) => regroup({ ...job, settings: reversed(job.settings) }),
      /container at byte \d+, record 1 of slice 1 has the wrong read group/,
    ],
    ['a changed setting', writing(MIXED, { tamper: otherLength }), 'the compression header'],
    ['a changed position', writing(MIXED, { tamper: otherStart }), 'the header does not match'],
    ['a moved slice', writing(MIXED, { tamper: otherSliceStart }), 'the header of slice 1 does not match'],
    ['a container too many', writing([...MIXED, MIXED[0]]), 'does not end where'],
    ['a wrong count', async (job) => miscounted(await regroup(job)), 'numbers of reads'],
    ['a lost container', writing(MIXED.slice(0, 1)), 'it has 0 records'],
    ['a wrong index', async (job) => ({ ...(await regroup(job)), index: [] }), 'where its index says'],
  ])('--verify finds %s', async ([, faulty, words], { at, onTestFinished }) => {
    at.write('in.cram', sound);
    const spy = vi.spyOn(FILE_TASKS, 'copyContainers').mockImplementation(faulty);
    onTestFinished(() => spy.mockRestore());
    const error = await repair(at, LANES).catch((failure) => failure);
    expect(error).toMatchObject({ code: 'VERIFY_FAILED', message: expect.stringMatching(words) });
    expect(at.has('out.cram')).toBe(false);
  });
});

describe.skipIf(!hasSamtools)('as samtools reads it', () => {
  const TAGGED = [[[read(1, { tag: 'a' }), read(2, { group: 1 })], [read(2, { tag: 'stray' })]]];
  const edit = (rows) => (at) => ({ editRG: at.write('edits.tsv', `OLD\tID\n${rows}`) });
  test.for([
    ['one group', MIXED, () => ONE_GROUP, 'new new new new'],
    ['lanes', MIXED, () => LANES, 'FC.2.S_1 FC.1.S_1 FC.1.S_1 FC.2.S_1'],
    [
      'a list',
      MIXED,
      (at) => ({ files: [], list: at.write('l.tsv', `BAM\tID\tSM\n${at.path('in.cram')}\tz\ts\n`) }),
      'z z z z',
    ],
    ['renamed groups', MIXED, () => ({ setRG: ['ID:{SM}.{ID}'] }), 's.b s.a - s.c'],
    ['swapped groups', MIXED, edit('a\tb\nb\ta\n'), 'a b - c'],
    ['joined groups', MIXED, edit('b\ta\n'), 'a a - c'],
    ['ordinary tags, replaced', TAGGED, () => LANES, 'FC.1.S_1 FC.2.S_1 FC.2.S_1'],
    ['ordinary tags, kept', TAGGED, (at) => ({ ...edit('b\ta\n')(at), verify: false }), 'a a stray'],
  ])('%s', async ([, containers, optionsIn, groups], { at }) => {
    for (const names of ['stop', 'length']) {
      at.write('in.cram', buildCram(GROUPS, containers, { names }));
      expect((await repair(at, optionsIn(at))).log).toContain(FAST);
      expect(groupsOf(at).join(' ')).toBe(groups);
      const [before, after] = ['in.cram', 'out.cram'].map((name) => view(at, [name]).replace(/\tRG:Z:\S*/g, ''));
      expect(after).toBe(before);
    }
  });

  test('group numbers that take two bytes are kept', async ({ at }) => {
    const lines = Array.from({ length: 300 }, (_, number) => `@RG\tID:g${number}\tSM:s`);
    const slices = [127, 128, 255, 256].map((group) => [read(1, { group: 1 }), read(1, { group })]);
    // An ordinary tag that changes makes the whole container's numbers be written anew.
    at.write('in.cram', buildCram(lines, [[[read(1, { tag: 'g0' })], ...slices]]));
    expect((await repair(at, { setRG: ['ID:x{ID}'] })).log).toContain(FAST);
    expect(groupsOf(at).join(' ')).toBe('xg0 xg1 xg127 xg1 xg128 xg1 xg255 xg1 xg256');
  });

  test.for([
    ['in the core block', buildCram(GROUPS, MIXED, { groups: 'core' }), ONE_GROUP, 'new new new new'],
    ['RG series shares a block', buildCram(GROUPS, MIXED, { groups: 'shared' }), ONE_GROUP, 'new new new new'],
    ['lines have the same ID', buildCram([...GROUPS, GROUPS[0]], MIXED), { sample: 'S' }, 'b a - c'],
    ['others have no @RG line', buildCram(GROUPS, TAGGED), { setRG: ['ID:x{ID}'], verify: false }, 'xa xb stray'],
    ['--level', buildCram(GROUPS, MIXED), { ...ONE_GROUP, level: 1 }, 'new new new new'],
    ['--cramVersion', buildCram(GROUPS, MIXED), { ...ONE_GROUP, cramVersion: '3.1' }, 'new new new new'],
    ['regions', buildCram(GROUPS, MIXED), { ...ONE_GROUP, regions: ['*'] }, 'new new new new'],
  ])('samtools takes over, and the log says why: %s', async ([reason, bytes, options, groups], { at }) => {
    at.write('in.cram', bytes);
    expect((await repair(at, options)).log).toMatch(new RegExp(`goes through samtools.*${reason}`));
    expect(groupsOf(at).join(' ')).toBe(groups);
    expect(at.names()).toEqual(['in.cram', 'out.cram', 'out.log']);
  });

  const contigs = { chr1: 46_000, chr2: 46_000, chr3: 46_000 };
  const aligned = (at, records, settings, header = [SORTED, ...sequenceLines(contigs)]) => {
    const random = seededRandom(2);
    const fasta = Object.entries(contigs).map(([name, length]) => `>${name}\n${random.text('ACGT', length)}\n`);
    at.sam('in.sam', records, header);
    view(at, ['-T', at.write('ref.fa', fasta.join('')), '-O', `cram,${settings}`, '-o', 'in.cram', 'in.sam']);
  };
  const pair = (position) =>
    [99, 147].map((flag, second) => {
      const [own, other] = second ? [position + 1, position] : [position, position + 1];
      const mate = { mate: '=', matePosition: other, length: second ? -5 : 5 };
      return record({ name: `M1:7:FC0:2:1:1:${position}`, flag, position: own, ...mate });
    });
  const varied = [...pair(1), ...pair(3), ...buildRecords(3, 500, { contigs, span: 5000 })].filter(
    (line, index) => index < 4 || !/^\S+\t\d+\tchr1\t[1-4]\t/.test(line),
  );

  test.for([
    'seqs_per_slice=70,slices_per_container=3,multi_seq_per_slice=1',
    'seqs_per_slice=200,embed_ref=1,use_bzip2=1,use_lzma=1',
    'version=3.1,seqs_per_slice=200,multi_seq_per_slice=1,use_tok=1,use_arith=1',
  ])('records, counts and index agree with samtools for %s', async (settings, { at }) => {
    aligned(at, varied, settings);
    const { report, log } = await repair(at, { ...LANES, stats: true, reference: at.path('ref.fa') });
    expect(log).toMatch(/without decoding it.*block by block.*through samtools.*checksum/s);
    expect(at.bytes('out.cram').subarray(0, 6)).toEqual(at.bytes('in.cram').subarray(0, 6));
    expect(view(at, ['out.cram']).replace(/\tRG:Z:\S*/g, '')).toBe(view(at, ['in.cram']));

    const decoded = await mergeBam({ files: [at.path('out.cram')], output: at.path('out.bam'), stats: true });
    for (const field of ['flagstat', 'statistics', 'readGroups']) expect(report[field]).toEqual(decoded[field]);

    const placed = () => String(gunzipSync(at.bytes('out.cram.crai'))).replace(/^-1\t\d+\t\d+/gm, '-1');
    const ours = placed();
    at.samtools('index out.cram');
    expect(ours).toBe(placed());
  });

  test('reads that lost their @RG lines are fixed and verified with a reference too', async ({ at }) => {
    at.write('in.cram', buildCram([GROUPS[0]], MIXED));
    const { log } = await repair(at, { ...LANES, reference: at.write('ref.fa', '>chr1\nACGT\n') });
    expect(log).toContain('Decoding the output');
    expect(groupsOf(at).join(' ')).toBe('FC.2.S_1 FC.1.S_1 FC.1.S_1 FC.2.S_1');
  });

  test('names that are not stored stop flowcell-lane mode alone', async ({ at }) => {
    aligned(at, pair(1), 'lossy_names=1');
    expect((await repair(at, { ...ONE_GROUP, reference: at.path('ref.fa') })).log).not.toContain('goes through');
    const { log } = await repair(at, { ...LANES, unknownLane: 'rest' });
    expect(log).toContain('does not store the name of every read');
    expect(groupsOf(at)).toEqual(['rest', 'rest']);
  });

  test('CRAM 2 and a pipe go through samtools', async ({ at }) => {
    aligned(at, pair(1), 'version=2.1');
    expect((await repair(at, ONE_GROUP)).log).toContain('in.cram is CRAM 2.1');
    const run = at.shell('cat out.cram | mergeBam - --sample S -o piped.cram --verify -v');
    expect(run).toMatchObject({ status: 0, stderr: expect.stringContaining('is a pipe') });
  });

  test.for(['seqs_per_slice=2', 'seqs_per_slice=100'])('disorder is seen with %s', async (settings, { at }) => {
    aligned(at, [...pair(50), ...pair(10)], settings);
    await expect(repair(at, { ...ONE_GROUP, verify: false })).rejects.toThrow(/chr1:10 comes after a read at chr1:5/);
    const { report } = await repair(at, LANES);
    expect(report.warnings.join()).toContain('gets no index');
    expect(at.has('out.cram.crai')).toBe(false);
    expect(linesOf(at, '-H', 'out.cram')[0]).toContain('SO:unsorted');
  });

  test('samtools can write a longer header in place of a repaired one', async ({ at }) => {
    at.write('in.cram', buildCram(GROUPS, MIXED));
    await repair(at, ONE_GROUP);
    const comment = `@CO\t${seededRandom(1).bytes(300).toString('hex')}`;
    at.write('new.sam', `${view(at, ['-H', 'out.cram'])}${comment}\n`);
    at.samtools('reheader -P -i new.sam out.cram');
    expect(linesOf(at, '-H', 'out.cram')).toContain(comment);
    expect(groupsOf(at)).toEqual(['new', 'new', 'new', 'new']);
  });

  test('a last group named UNKNOWN, which samtools hides, is warned of', async ({ at }) => {
    const reference = at.write('ref.fa', '>chr1\nACGT\n');
    at.write('in.cram', buildCram(GROUPS, MIXED));
    const { report } = await repair(at, { readGroup: 'ID:UNKNOWN\tSM:s', reference, verify: true });
    expect(groupsOf(at)).toEqual(['-', '-', '-', '-']);
    expect(report.warnings.join()).toContain('another ID');
  });
});
