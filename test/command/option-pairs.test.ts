import { rmSync } from 'node:fs';
import { expect } from 'vitest';
import { parseArguments } from '../../dist/cli/arguments.js';
import { FLAGS } from '../../dist/cli/flags.js';
import { commandLineOf } from '../../dist/cli/command-line.js';
import { inspectFiles, mergeBam, runCohort } from '../../dist/index.js';
import { HEADER, record } from '../support/records';
import { test } from '../support/workspace';

/** With `@` for the workspace. None of these selects fewer reads. Other options with a value get their last choice. */
const VALUES = {
  ...{
    in: '@b.bam',
    inList: '@paths.txt',
    list: '@rg.tsv',
    out: '@out/y.bam',
    log: '@out/my.log',
    report: '@out/r.json',
    renameContigs: '@names.tsv',
    indexFile: '@out/index',
  },
  ...{
    reference: '@ref.fa',
    regions: 'chr1',
    regionFile: '@regions.txt',
    level: '3',
    memory: '5M',
    tmpDir: '@out',
    threads: '1',
    shard: '1/1',
  },
  ...{ readGroup: 'ID:x\tSM:y', setRG: 'CN:x', editRG: '@edits.tsv', dropRG: 'unused', comment: 'note' },
  ...{ defaultRG: 'ID:rest\tSM:S', changeRG: 'OLD:g\tCN:x' },
  ...{ order: 'queryname', mode: 'flowcell-lane', sample: 'S', library: 'L', centre: 'C', outFormat: 'bam' },
  ...{ platform: 'ONT', namePattern: '(?<flowcell>X)(?<lane>1)', unknownLane: 'U' },
  ...{ config: '@samples.tsv', outDir: '@out', task: '1' },
};
const WORDS = FLAGS.filter(({ option }) => !option.isForCommand && option.key !== 'selectRG').map(
  ({ name, value, option }) => (value ? `--${name}=${VALUES[name] ?? option.type.choices.at(-1)}` : `--${name}`),
);

const BASES = [
  '-i @a.bam -i @b.bam -o @out/x.bam',
  '-l @rg.tsv -o @out/x.bam',
  '--mode flowcell-lane --sample S @a.bam -o @out/x.bam',
  '--mode flowcell-lane --config @samples.tsv --outDir @out',
  '--mode inspect @a.bam',
];

/** All pairs with all bases take minutes, so each base gets a sample of them unless MERGEBAM_ALL_PAIRS is set. */
function pairsFor(base) {
  const pairs = WORDS.flatMap((first, index) => WORDS.slice(index + 1).map((second) => [first, second]));
  // Inspection accepts few options and is quick, so it gets all pairs.
  const step = base.includes('inspect') ? 1 : 23;
  return process.env.MERGEBAM_ALL_PAIRS
    ? pairs
    : pairs.filter((_, index) => index % step === BASES.indexOf(base) % step);
}

/** Gives the report of the output that was written, or the inspection. */
async function reportOf(words) {
  const { run, options } = commandLineOf(parseArguments(words));
  if (run !== 'cohort') return run === 'merge' ? mergeBam(options) : inspectFiles(options);
  const { units } = await runCohort(options);
  return units[0].report ?? new Error(units[0].reason);
}

async function writeInputs(at) {
  const reads = [1, 2].map((position) => record({ name: `M:1:FC:1:1:1:${position}`, position, tags: ['RG:Z:g'] }));
  const header = [...HEADER, '@RG\tID:g\tSM:S', '@RG\tID:unused\tSM:S'];
  for (const name of ['a.bam', 'b.bam']) await at.bam(name, reads, header, { index: true });
  at.write('rg.tsv', 'BAM\tID\tSM\na.bam\ta\tS\nb.bam\tb\tS\n');
  at.write('paths.txt', 'b.bam\n');
  at.write('edits.tsv', 'OLD\tID\ng\th\n');
  at.write('samples.tsv', 'S\ta.bam\tKCG\n');
  at.write('names.tsv', 'chr2\t2\n');
  at.write('regions.txt', 'chr1\n');
}

test.for(BASES)('with %s, each pair of options works or is refused as a wrong command line', async (base, { at }) => {
  await writeInputs(at);
  const counts = { works: 0, refused: 0 };
  for (const pair of pairsFor(base)) {
    rmSync(at.path('out'), { recursive: true, force: true });
    at.write('out/keep', '');
    const words = [...base.split(' '), ...pair].map((word) => word.replace('@', `${at.folder}/`));
    const result = await reportOf(words).catch((error) => error);
    const about = pair.join(' ');
    counts[result instanceof Error ? 'refused' : 'works']++;
    if (result instanceof Error)
      expect([result.code, result.message], about).toEqual(['INVALID_OPTION', expect.stringContaining('--')]);
    else if (result.mode === 'inspect')
      expect(
        result.files.map(({ reads }) => reads),
        about,
      ).toContain(2);
    else if (pair.includes('--dryRun')) expect(at.names('out'), about).toEqual(['keep']);
    else
      expect((await at.read(result.output.path.slice(at.folder.length))).records, about).toHaveLength(
        2 * result.inputs.length,
      );
  }
  expect(Math.min(counts.works, counts.refused)).toBeGreaterThan(2);
});
