import { chmodSync, rmSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { buildCram } from '../support/cram';
import { seededRandom } from '../support/random';
import { record, sequenceLines, SORTED } from '../support/records';
import { hasSamtools } from '../support/tools';
import { test } from '../support/workspace';

const genome = seededRandom(1).text('ACGT', 5000);
const reads = Array.from({ length: 400 }, (_, index) => {
  const [position, sequence] = [1 + 10 * index, genome.slice(10 * index, 10 * index + 50)];
  return record({
    name: `r${index}`,
    position,
    cigar: '50M',
    sequence,
    qualities: 'F'.repeat(50),
    tags: ['NM:i:0', 'MD:Z:50'],
  });
});

function setUp(at) {
  at.write('my ref; x.fa', `>chr1\n${genome}\n`);
  at.write('my ref; x.fa.fai', `chr1\t${genome.length}\t6\t${genome.length}\t${genome.length + 1}\n`);
  at.sam('a.sam', reads, [SORTED, ...sequenceLines({ chr1: genome.length })]);
  at.sam('none.sam', [], [SORTED, ...sequenceLines({ chr1: genome.length })]);
  return ['--reference', 'my ref; x.fa', '--headers', 'compatible', '-i', 'none.sam'];
}

describe.skipIf(!hasSamtools)('with samtools', () => {
  test('records go to CRAM and back, with no @PG line added', ({ at }) => {
    const common = setUp(at);
    at.succeed([...common, '-i', 'a.sam', '-o', 'a.cram', '--verify', '--md5']);
    expect(at.bytes('a.cram').toString('latin1', 0, 4)).toBe('CRAM');
    const { header, records } = at.merged([...common, '-i', 'a.cram']);
    expect(records).toEqual(reads);
    expect(header.filter((line) => line.startsWith('@PG'))).toEqual([]);
  });

  test('a CRAM that is cut short, or whose reference is gone, is refused', ({ at }) => {
    const common = setUp(at);
    at.succeed([...common, '-i', 'a.sam', '-o', 'a.cram']);
    for (const cut of [38, 200]) {
      at.write('cut.cram', at.bytes('a.cram').subarray(0, -cut));
      expect(at.refuse([...common, '-i', 'cut.cram', '-o', 'x.bam'])).toContain('cut.cram');
    }
    rmSync(at.path('my ref; x.fa'));
    expect(at.refuse('-i a.cram -i a.cram -o x.bam')).toMatch(/a\.cram.*--reference/);
  });
});

test('without samtools, the message says exactly that', ({ at }) => {
  const options = { env: { PATH: at.folder } };
  expect(at.refuse([...setUp(at), '-i', 'a.sam', '-o', 'x.cram'], 1, options)).toContain(
    'samtools was not found on PATH',
  );
});

test("samtools' failure is ours, and leaves no output", ({ at }) => {
  chmodSync(at.write('bin/samtools', '#!/bin/sh\necho half a file\necho out of luck >&2\nexit 3\n'), 0o755);
  const message = at.refuse([...setUp(at), '-i', 'a.sam', '-o', 'x.cram'], 1, { env: { PATH: at.path('bin') } });
  expect(message).toContain('samtools ended with status 3 and said: out of luck');
});

test('a samtools that ends well without an EOF marker has failed', ({ at }) => {
  at.write('cut.cram', buildCram([], []).subarray(0, -38));
  const script = '#!/bin/sh\n/bin/cat >/dev/null\n/bin/cat cut.cram\n';
  chmodSync(at.write('bin/samtools', script), 0o755);
  const message = at.refuse([...setUp(at), '-i', 'a.sam', '-o', 'x.cram'], 1, { env: { PATH: at.path('bin') } });
  expect(message).toContain("before the CRAM's EOF marker");
});
