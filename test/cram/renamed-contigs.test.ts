import { rmSync } from 'node:fs';
import { afterEach, beforeEach, describe, expect, vi } from 'vitest';
import { fastaOf, GENOME, merge, offlineSamtools, readAt, writeCram } from '../support/genome';
import { record, sequenceLines, SORTED } from '../support/records';
import { hasSamtools } from '../support/tools';
import { test } from '../support/workspace';

const [PLAIN, SWAP, SHIFT] = [
  { chr1: 'one', chr2: 'two' },
  { chr1: 'chr2', chr2: 'chr1' },
  { chr1: 'chr2', chr2: 'chr3' },
];
/** chr0 keeps its name. It comes first, so samtools opens its UR before any other. */
const CONTIGS = { chr0: GENOME.chr1.slice(300, 400), ...GENOME };
const READS = [
  record({ contig: 'chr0', position: 1, cigar: '20M', sequence: CONTIGS.chr0.slice(0, 20) }),
  readAt('chr1', 10),
  readAt('chr2', 10),
];
const basesIn = (text) => text.match(/\t[ACGT]{20}\t/g);
const BASES = basesIn(READS.join('\n'));

/** Writes a.cram, ref.fa and new.fa. One slice holds all contigs, so samtools cannot notice a wrong reference. */
function prepare(at, names, { hasM5 = true, contigs = CONTIGS } = {}) {
  const entries = Object.entries(contigs);
  const lengths = Object.fromEntries(entries.map(([name, bases]) => [name, bases.length]));
  at.write('ref.fa', fastaOf(contigs));
  at.write('new.fa', fastaOf(Object.fromEntries(entries.map(([name, bases]) => [names[name] ?? name, bases]))));
  writeCram(at, 'a.cram', READS, 'version=3.0,multi_seq_per_slice=1', [SORTED, ...sequenceLines(lengths)]);
  if (!hasM5) {
    at.write('header.sam', offlineSamtools(at, 'view --no-PG -H a.cram').replace(/\tM5:\w+/g, ''));
    offlineSamtools(at, 'reheader --no-PG -i header.sam a.cram');
  }
  const table = Object.entries(names).map((row) => `${row.join('\t')}\n`);
  const renameContigs = at.write('names.tsv', table.join(''));
  return (output, fasta, options) =>
    merge(at, ['a.cram'], output, { renameContigs, reference: fasta && at.path(fasta), ...options });
}

const shown = (at, args) => basesIn(offlineSamtools(at, `view ${args}`));
const ursOf = (at, file) => offlineSamtools(at, `view --no-PG -H ${file}`).match(/(?<=\tUR:).*/g);

beforeEach(() => void vi.stubEnv('REF_PATH', '/nonexistent').stubEnv('REF_CACHE', undefined));
afterEach(() => void vi.unstubAllEnvs());

describe.skipIf(!hasSamtools)('renaming the contigs of a CRAM', () => {
  test.for([PLAIN, SWAP, SHIFT])(
    'to %o keeps the bases, with either FASTA file or with its UR',
    async (names, { at }) => {
      const rename = prepare(at, names);
      for (const fasta of ['ref.fa', 'new.fa', undefined]) {
        await rename('m.sam', fasta);
        expect(basesIn(at.text('m.sam'))).toEqual(BASES);
      }
      expect(at.text('m.sam').match(/\tUR:/g) ?? []).toHaveLength(names === PLAIN ? 1 : 0);
      for (const options of [{}, { level: 1 }]) {
        expect((await rename('m.cram', 'new.fa', { verify: true, ...options })).warnings).toEqual([]);
        expect(ursOf(at, 'm.cram')).toEqual(Array(3).fill(at.path('new.fa')));
        expect(shown(at, 'm.cram')).toEqual(BASES);
      }
    },
  );

  test('without --reference, a repair leaves no UR that would mislead samtools', async ({ at }) => {
    const { warnings } = await prepare(at, SWAP)('m.cram');
    expect(warnings).toEqual([expect.stringMatching(/UR field of "chr0", "chr2", "chr1" is removed.*--reference/)]);
    expect(ursOf(at, 'm.cram')).toBeNull();
    expect(shown(at, '-T new.fa m.cram')).toEqual(BASES);
  });

  test('a UR stays if the names were changed in that FASTA file', async ({ at }) => {
    const rename = prepare(at, SWAP);
    at.write('ref.fa', at.text('new.fa'));
    rmSync(at.path('ref.fa.fai'));
    expect((await rename('m.cram')).warnings).toEqual([]);
    expect(shown(at, 'm.cram')).toEqual(BASES);
  });

  test.for([{}, { level: 1 }])('swapped names are not written with the old FASTA file: %o', async (options, { at }) => {
    await expect(prepare(at, SWAP)('m.cram', 'ref.fa', options)).rejects.toMatchObject({ code: 'HEADER_CONFLICT' });
  });

  test.for([SWAP, SHIFT])('without M5, %o is refused if the lengths cannot decide', async (names, { at }) => {
    const rename = prepare(at, names, { hasM5: false });
    for (const fasta of ['ref.fa', 'new.fa'])
      await expect(rename('m.bam', fasta)).rejects.toThrow(/a\.cram: contig "chr\d" has no M5/);
    await expect(rename('m.cram', 'new.fa')).rejects.toThrow('has no M5');
  });

  test('without M5, different lengths decide, and a repair still copies the containers', async ({ at }) => {
    const rename = prepare(at, SWAP, { hasM5: false, contigs: { ...CONTIGS, chr2: GENOME.chr2.slice(0, 800) } });
    for (const fasta of ['ref.fa', 'new.fa']) {
      await rename('m.sam', fasta);
      expect(basesIn(at.text('m.sam'))).toEqual(BASES);
    }
    const log = [];
    await rename('m.cram', 'new.fa', { verify: true, onLog: (line) => log.push(line) });
    expect(log.join('\n')).not.toContain('goes through samtools');
    expect(shown(at, 'm.cram')).toEqual(BASES);
  });

  test('a contig that --reference lacks comes from its UR, under its old name', async ({ at }) => {
    const rename = prepare(at, SHIFT, { contigs: { ...CONTIGS, chr2: GENOME.chr2.slice(0, 800) } });
    at.write('part.fa', fastaOf({ chr2: GENOME.chr1 }));
    await rename('m.sam', 'part.fa');
    expect(basesIn(at.text('m.sam'))).toEqual(BASES);
  });
});
