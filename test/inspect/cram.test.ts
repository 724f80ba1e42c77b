import { rmSync } from 'node:fs';
import { describe, expect, vi } from 'vitest';
import { inspectFiles } from '../../dist/index.js';
import { buildCram } from '../support/cram';
import { seededRandom } from '../support/random';
import { record, sequenceLines, SORTED } from '../support/records';
import { hasSamtools } from '../support/tools';
import { test } from '../support/workspace';

const HEADER = [SORTED, ...sequenceLines({ chr1: 900 }), '@RG\tID:a\tSM:s', '@RG\tID:b\tSM:s'];
const nameIn = (lane, number = 1) => `M:1:FC:${lane}:1:2:${number}`;
const inspect = (at, options) => inspectFiles({ files: [at.path('in.cram')], threads: 1, ...options });
const tableOf = ({ lanes }) => lanes.map(({ readGroup = '-', lane = '-', reads }) => `${readGroup} ${lane} ${reads}`);

describe('with no samtools', () => {
  const reads = [
    { name: nameIn(1), group: 0 },
    { name: nameIn(2), group: 0 },
    { name: nameIn(2), tag: 'c' },
    { name: 'odd' },
  ];
  const withoutSamtools = async (at, bytes) => {
    at.write('in.cram', bytes);
    vi.stubEnv('PATH', at.folder);
    return inspect(at).finally(() => vi.unstubAllEnvs());
  };

  test('a CRAM gets its table and findings, and a reason in place of its checksums', async ({ at }) => {
    const { files, findings } = await withoutSamtools(at, buildCram(HEADER, [[reads]]));
    expect(tableOf(files[0])).toEqual(['- - 1', 'a 1 1', 'a 2 1', 'c 2 1']);
    expect(findings.map(({ kind }) => kind)).toEqual(
      expect.arrayContaining(['reads-without-group', 'tag-without-line', 'line-without-reads', 'group-spans-lanes']),
    );
    expect(files[0]).toMatchObject({ format: 'cram', reads: 4, whyNoChecksum: expect.stringContaining('samtools') });
    expect(JSON.stringify(files[0])).not.toMatch(/"(portableC|c)hecksum"/);
  });

  const sound = buildCram(HEADER, [[reads]]);
  test.for([
    ['is truncated', sound.subarray(0, -38), 'TRUNCATED'],
    ['has a changed base', sound.map((byte, at) => (at === sound.lastIndexOf('ACGT') ? 0 : byte)), 'CORRUPT_BLOCK'],
    ['needs a full decoder', buildCram(HEADER, [[reads]], { groups: 'shared' }), 'SAMTOOLS_MISSING'],
  ])('a CRAM that %s is unreadable', async ([, bytes, errorCode], { at }) => {
    expect(await withoutSamtools(at, bytes)).toMatchObject({ files: [], unreadable: [{ errorCode }] });
  });
});

test.skipIf(!hasSamtools).for(['version=3.1', 'lossy_names=1'])(
  'without its reference, a CRAM written with %s has the table and findings that it has with it',
  async (settings, { at }) => {
    const mates = (name, position, tags) => [
      record({ name, position, flag: 99, mate: '=', matePosition: position + 1, length: 5, tags }),
      record({ name, position: position + 1, flag: 147, mate: '=', matePosition: position, length: -5, tags }),
    ];
    const lone = record({ name: nameIn(3), position: 30, flag: 65, mate: '=', matePosition: 700, tags: ['RG:Z:b'] });
    at.sam('in.sam', [...mates(nameIn(1), 10, ['RG:Z:a']), ...mates(nameIn(2), 20, []), lone], HEADER);
    const fasta = (seed) => `>chr1\n${seededRandom(seed).text('ACGT', 900)}\n`;
    const reference = at.write('ref.fa', fasta(1));
    at.samtools(`view --no-PG -T ref.fa -O cram,${settings} -o in.cram in.sam`);
    const decoded = await inspect(at, { reference });
    const { checksum, portableChecksum, ...counts } = decoded.files[0];
    expect([checksum, portableChecksum].join()).toMatch(/^\w{16},\w{16}$/);

    rmSync(reference);
    const missing = await inspect(at);
    expect(missing.files).toEqual([{ ...counts, whyNoChecksum: expect.stringContaining('--reference') }]);
    expect(missing.findings.map(({ kind }) => kind)).toEqual(decoded.findings.map(({ kind }) => kind));
    const wrong = await inspect(at, { reference: at.write('other.fa', fasta(2)) });
    expect(wrong.files).toEqual([{ ...counts, whyNoChecksum: expect.stringContaining('M5') }]);
    expect(wrong.warnings.join()).toContain('no checksum');

    at.write('ref.fa', fasta(1).replace('chr1', 'chr1 moved'));
    expect((await inspect(at)).files).toEqual([{ ...counts, whyNoChecksum: expect.stringContaining('.fai') }]);
    at.samtools(['reheader', '-P', '-i', at.sam('plain.sam', [], HEADER), 'in.cram']);
    const withoutM5 = await inspect(at, { reference: at.path('other.fa') });
    expect(withoutM5.files).toEqual([{ ...counts, whyNoChecksum: expect.stringContaining('mismatch') }]);
  },
);

test.skipIf(!hasSamtools)('reads keep a last read group named UNKNOWN, which samtools hides', async ({ at }) => {
  const reads = [0, 1, 2].map((group) => ({ name: nameIn(1), group }));
  at.write('in.cram', buildCram([...HEADER, '@RG\tID:UNKNOWN\tSM:other'], [[reads]]));
  const { files, warnings } = await inspect(at);
  expect(tableOf(files[0])).toEqual(['UNKNOWN 1 1', 'a 1 1', 'b 1 1']);
  expect(files[0].checksum).toMatch(/^\w{16}$/);
  expect(warnings.join()).toContain("--changeRG 'OLD:UNKNOWN");
});
