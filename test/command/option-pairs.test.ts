import { rmSync } from 'node:fs';
import { expect } from 'vitest';
import { parseArguments } from '../../dist/cli/arguments.js';
import { ALL_OPTIONS } from '../../dist/run/options/option-schema.js';
import { requestOf } from '../../dist/cli/request.js';
import { mergeBam, runCohort } from '../../dist/index.js';
import { HEADER, record } from '../support/records';
import { test } from '../support/workspace';

/** With `@` for the workspace. None of these selects fewer reads. */
const VALUES = {
  ...{
    in: '@b.bam',
    list: '@rg.tsv',
    out: '@out/y.bam',
    log: '@out/my.log',
    report: '@out/r.json',
    reference: '@ref.fa',
  },
  ...{ regions: 'chr1', regionFile: '@regions.txt', phoneHomeThinning: '1', level: '3', threads: '1', shard: '1/1' },
  ...{ order: 'queryname', headers: 'compatible', mode: 'flowcell-lane', sample: 'S', library: 'L', centre: 'C' },
  ...{ platform: 'ONT', namePattern: '(?<flowcell>X)(?<lane>1)', unknownLane: 'U' },
  ...{ config: '@samples.tsv', outDir: '@out', task: '1' },
};
const OPTIONS = ALL_OPTIONS.filter(({ name }) => name !== 'help' && name !== 'version').map(({ name, value }) =>
  value ? `--${name}=${VALUES[name]}` : `--${name}`,
);

async function reportOf(words) {
  const request = requestOf(parseArguments(words));
  if (!('config' in request)) return mergeBam(request);
  const { units } = await runCohort(request);
  return units[0].report ?? units[0].reason;
}

test.for([
  '-i @a.bam -i @b.bam -o @out/x.bam',
  '-l @rg.tsv -o @out/x.bam',
  '--mode flowcell-lane --sample S -i @a.bam -o @out/x.bam',
  '--mode flowcell-lane --config @samples.tsv --outDir @out',
])('with %s, each pair of options works or is refused as a wrong command line', async (base, { at }) => {
  const reads = [1, 2].map((position) => record({ name: `M:1:FC:1:1:1:${position}`, position }));
  for (const name of ['a.bam', 'b.bam']) await at.bam(name, reads, HEADER, { index: true });
  at.write('rg.tsv', 'BAM\tID\tSM\na.bam\ta\tS\nb.bam\tb\tS\n');
  at.write('samples.tsv', 'S\ta.bam\tKCG\n');
  at.write('regions.txt', 'chr1\n');
  const counts = { works: 0, refused: 0 };
  for (const pair of OPTIONS.flatMap((first, index) => OPTIONS.slice(index + 1).map((second) => [first, second]))) {
    rmSync(at.path('out'), { recursive: true, force: true });
    at.write('out/keep', '');
    const words = [...base.split(' '), ...pair].map((word) => word.replace('@', `${at.folder}/`));
    const result = await reportOf(words).catch((error) => error);
    counts[result instanceof Error ? 'refused' : 'works']++;
    if (result instanceof Error)
      expect([result.code, result.message], pair.join(' ')).toEqual(['INVALID_OPTION', expect.stringContaining('--')]);
    else if (pair.includes('--dryRun')) expect(at.names('out'), pair.join(' ')).toEqual(['keep']);
    else
      expect((await at.read(result.output.path.slice(at.folder.length))).records, pair.join(' ')).toHaveLength(
        2 * result.inputs.length,
      );
  }
  expect(Math.min(counts.works, counts.refused)).toBeGreaterThan(100);
});
