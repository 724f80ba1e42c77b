import { createHash } from 'node:crypto';
import { describe, expect } from 'vitest';
import { md5sOfContigs } from '../../dist/formats/cram/reference/contig-md5.js';
import { fastaIndexOf } from '../../dist/formats/cram/reference/fasta-index.js';
import { compressBlocks, EOF_MARKER } from '../../dist/formats/bgzf/block.js';
import { seededRandom } from '../support/random';
import { hasSamtools } from '../support/tools';
import { test } from '../support/workspace';

const random = seededRandom(5);
// The long one takes several reads of the file, and the short ones share one.
const CONTIGS = Object.entries({ one: 1, line: 60, long: 600_001, 'HLA-A*01:01': 61, last: 7 }).map(
  ([name, length]) => [name, random.text('ACGTacgtNnRy', length)],
);
const M5 = new Map(CONTIGS.map(([name, bases]) => [name, createHash('md5').update(bases.toUpperCase()).digest('hex')]));
const TEXT = CONTIGS.map(([name, bases]) => `>${name} a title\n${bases.match(/.{1,60}/g).join('\n')}\n`).join('');

const md5sOf = async (path, names) =>
  md5sOfContigs({ path, index: await fastaIndexOf(path) }, names, new AbortController().signal);

describe.skipIf(!hasSamtools)('the M5 of each contig is computed for a FASTA file', () => {
  test.for([
    ['as usual', TEXT],
    ['with Windows line ends', TEXT.replaceAll('\n', '\r\n')],
    ['with no last newline', TEXT.trimEnd()],
    ['with blank lines between contigs', TEXT.replaceAll('\n>', '\n\n>')],
    ['in BGZF', Buffer.concat([compressBlocks(Buffer.from(TEXT), 1).contents(), EOF_MARKER])],
  ])('%s', async ([, contents], { at }) => {
    const fasta = at.write('ref.fa', contents);
    at.samtools('faidx ref.fa');
    for (const names of [[...M5.keys()], [...M5.keys()].reverse()])
      expect(await md5sOf(fasta, [...names, 'absent'])).toEqual(M5);
  });

  test.for([
    ['has no last newline', (index) => index.trimEnd()],
    ['has spaces for tabs', (index) => index.replaceAll('\t', ' ')],
    ['repeats a name', (index) => `${index}line${/^last(.*\n)/m.exec(index)[1]}`],
  ])('whose .fai %s', async ([, change], { at }) => {
    const fasta = at.write('ref.fa', TEXT);
    at.samtools('faidx ref.fa');
    at.write('ref.fa.fai', change(at.text('ref.fa.fai')));
    expect(await md5sOf(fasta, [...M5.keys()])).toEqual(M5);
  });
});
