import { describe, expect } from 'vitest';
import { mergeBam } from '../../dist/index.js';
import { seededRandom } from '../support/random';
import { record, SORTED } from '../support/records';
import { hasSamtools, samtools } from '../support/tools';
import { test } from '../support/workspace';

const BASES = seededRandom(1).text('ACGT', 200);
const read = (contig, group, tags = []) =>
  record({ contig, position: 1, cigar: '20M', sequence: BASES.slice(0, 20), tags: [...tags, `RG:Z:${group}`] });

/** Edits a CRAM whose own reference is gone. Gives the log, and what samtools shows with the new reference. */
async function edit(at, tags, options) {
  const view = (args) =>
    samtools(['view', '--no-PG', ...args.split(' ')], {
      cwd: at.folder,
      env: { ...process.env, REF_PATH: '/nonexistent' },
    });
  at.write('old.fa', `>1\n${BASES}\n`);
  at.sam(
    'a.sam',
    [read('1', 'a', tags), read('1', 'b')],
    [SORTED, '@SQ\tSN:1\tLN:200', '@RG\tID:a\tSM:S', '@RG\tID:b\tSM:S', '@PG\tID:p'],
  );
  view('-C -T old.fa -o a.cram a.sam');
  at.write('old.fa', '');
  const lines = [];
  await mergeBam({
    ...{ files: [at.path('a.cram')], output: at.path('m.cram'), reference: at.write('new.fa', `>chr1\n${BASES}\n`) },
    ...{ renameContigs: at.write('names.tsv', '1\tchr1\n'), dropPG: true, barcodeSuffix: true },
    ...{ verify: true, index: true, threads: 1, onLog: (line) => lines.push(line), ...options },
  });
  const shown = view('-h -T new.fa --input-fmt-option decode_md=0 m.cram').trimEnd().split('\n');
  return { log: lines.join('\n'), shown: shown.filter((line) => !/^@(HD|SQ|RG)/.test(line)) };
}

describe.skipIf(!hasSamtools)('edits to a CRAM file', () => {
  test('if no read has an affected tag, it is repaired without decoding', async ({ at }) => {
    const { log, shown } = await edit(at, []);
    expect(log).not.toContain('goes through samtools');
    expect(shown).toEqual([read('chr1', 'a'), read('chr1', 'b')]);
  });

  test.for([
    ['SA:Z:1,9,+,4M,1,0;', ['SA:Z:chr1,9,+,4M,1,0;']],
    ['CB:Z:AC', ['CB:Z:AC-1']],
    ['PG:Z:p', []],
  ])('%s sends it through samtools', async ([tag, edited], { at }) => {
    const { log, shown } = await edit(at, [tag]);
    expect(log).toContain(`its ${tag.slice(0, 2)} tags change`);
    expect(shown).toEqual([read('chr1', 'a', edited), read('chr1', 'b')]);
  });

  test('so does --selectRG', async ({ at }) => {
    expect((await edit(at, [], { selectRG: 'ID:b' })).shown).toEqual([read('chr1', 'b')]);
  });
});
