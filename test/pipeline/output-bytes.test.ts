import { createHash } from 'node:crypto';
import { expect } from 'vitest';
import { formatOfName } from '../../dist/pipeline/write/output-format.js';
import { replaceStart } from '../../dist/pipeline/write/replace-start.js';
import { forSeeds } from '../support/generators';
import { record } from '../support/records';
import { withSizes } from '../support/sizes';
import { tinyRun } from '../support/tiny-run';
import { test } from '../support/workspace';

test('a longer or shorter start replaces the old one, and the hash gets the result', ({ at }) =>
  forSeeds(40, async (random) => {
    const [old, start, rest] = [40, 40, 90].map((most) => random.bytes(random.below(most)));
    const [path, hash] = [at.write('x', Buffer.concat([old, rest])), createHash('md5')];
    const sizes = { movedPieceBytes: random.between(1, 20) };
    const size = await withSizes(sizes, () => replaceStart(path, old.length, start, hash));
    const wanted = Buffer.concat([start, rest]);
    expect([size, at.bytes('x'), hash.digest()]).toEqual([
      wanted.length,
      wanted,
      createHash('md5').update(wanted).digest(),
    ]);
  }));

test('only the last extension of a name chooses the format', () => {
  const names = ['x.BAM', 'x.ubam', 'x.sam.gz', 'x.SAM.bgz', 'x.cram', 'x.bam.tmp', 'x.gz', 'xbam'];
  expect(names.map(formatOfName).join(' ')).toBe('bam ubam sam.gz sam.gz cram sam sam sam');
});

test.for([
  ['a\\b.bam', 'a\\\\b.bam'],
  ['a\nb.bam', 'a\\nb.bam'],
])('the MD5 file escapes the name %j as md5sum does', async ([output, escaped], { at }) => {
  const report = await tinyRun(at, {}, { files: [at.sam('in.sam', [record()])], output, md5: true });
  expect(at.text(`out/${output}.md5`)).toBe(`\\${report.output.md5}  ${escaped}\n`);
});
