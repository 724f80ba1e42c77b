// Each remedy is taken from the message, and followed as a user would.
import { expect } from 'vitest';
import { bamHeader, dissectBam, packBlocks } from '../support/bgzf';
import { CONTIGS, HEADER, record, samText, sequenceLines, SORTED } from '../support/records';
import { hasSamtools } from '../support/tools';
import { test } from '../support/workspace';

const { chr1, chr2, chrM } = CONTIGS;
const reads = ['chr1', 'chr2', 'chrM'].map((contig) => record({ name: `on-${contig}`, contig }));
const messageOf = async (at, inputs, options) => (await at.failureOf(inputs, 'out.bam', options)).message;

test.skipIf(!hasSamtools).for([
  ['are in another order', sequenceLines({ chr2, chr1, chrM })],
  ['lack a contig', sequenceLines({ chr1, chrM })],
  ['repeat a contig', [sequenceLines()[0], ...sequenceLines()]],
])('@SQ lines that %s are fixed with every read on its contig', async ([, lines], { at }) => {
  await at.bam('good.bam', reads);
  const header = bamHeader(samText([], [SORTED, ...lines]), CONTIGS);
  at.write('IN.bam', packBlocks(Buffer.concat([header, ...dissectBam(at.bytes('good.bam')).records])));
  const [, command] = /`(.+)`/.exec(await messageOf(at, ['IN.bam', 'good.bam']));
  expect(at.shell(command)).toMatchObject({ status: 0 });
  expect((await at.read('OUT.bam')).records.sort()).toEqual(reads);
});

test('name-sorted inputs with their contigs in other orders are sent to --order', async ({ at }) => {
  const byName = (contigs) => ['@HD\tVN:1.6\tSO:queryname', ...sequenceLines(contigs)];
  at.sam('a.sam', reads, byName({ extra: 9, ...CONTIGS }));
  at.sam('b.sam', reads, byName({ chrM, chr2, chr1 }));
  const message = await messageOf(at, ['a.sam', 'b.sam'], { headers: 'compatible' });
  expect(message).toMatch(/b\.sam has contig chr2 before chr1, .* use --order queryname/);
  expect(message).not.toMatch(/extra|index/);
  expect(await at.failureOf(['a.sam', 'b.sam'], 'out.bam', { headers: 'compatible', order: 'queryname' })).toBe(
    undefined,
  );
  expect((await at.read('out.bam')).records).toEqual(reads.flatMap((line) => [line, line]));
});

test.skipIf(!hasSamtools)(
  'a SAM input with its contigs in another order is told how to get an index',
  async ({ at }) => {
    at.sam('a.sam', reads);
    at.sam('b.sam', reads.toReversed(), [SORTED, ...sequenceLines({ chrM, chr2, chr1 })]);
    const options = { headers: 'compatible' };
    expect(await messageOf(at, ['a.sam', 'b.sam'], options)).toContain('samtools view -b, and run samtools index');
    at.samtools('view --no-PG -b -o b.bam b.sam');
    at.samtools('index b.bam');
    expect(await at.failureOf(['a.sam', 'b.bam'], 'out.bam', options)).toBe(undefined);
    expect((await at.read('out.bam')).records).toEqual(reads.flatMap((line) => [line, line]));
  },
);

test.skipIf(!hasSamtools).for(['a.bam.bai', 'a.bai', 'a.bam.csi'])(
  'a damaged %s can be made again',
  async (name, { at }) => {
    await at.bam('a.bam', reads, HEADER);
    at.write(name, 'damaged');
    const warningsOf = () => at.merged('a.bam -r chr2').warnings.join();
    const warning = warningsOf();
    expect(warning).toContain('samtools index');
    if (warning.includes('Delete it')) at.shell(`rm ${name}`);
    at.samtools('index a.bam');
    expect(warningsOf()).toBe('');
  },
);
