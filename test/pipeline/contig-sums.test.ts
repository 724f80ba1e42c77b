import { createHash } from 'node:crypto';
import { describe, expect } from 'vitest';
import { sumContigs } from '../../dist/formats/cram/reference/contig-sums.js';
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

describe.skipIf(!hasSamtools)('the sums of the contigs are their M5, in a FASTA', () => {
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
      expect(await sumContigs(fasta, [...names, 'absent'], new AbortController().signal)).toEqual(M5);
  });

  test.for([
    ['has no last newline', (index) => index.trimEnd()],
    ['has spaces for tabs', (index) => index.replaceAll('\t', ' ')],
    ['repeats a name', (index) => `${index}line${/^last(.*\n)/m.exec(index)[1]}`],
  ])('whose .fai %s', async ([, change], { at }) => {
    const fasta = at.write('ref.fa', TEXT);
    at.samtools('faidx ref.fa');
    at.write('ref.fa.fai', change(at.text('ref.fa.fai')));
    expect(await sumContigs(fasta, [...M5.keys()], new AbortController().signal)).toEqual(M5);
  });
});
