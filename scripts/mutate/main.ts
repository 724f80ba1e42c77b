// Measures the tests: makes a random sample of small faults, and counts those that a test catches. See CONTRIBUTING.md.
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { buildWithMutants, type Mutant, ROOT } from './mutants.js';
import { MutantTester, type Verdict } from './tester.js';

/** The code that moves, changes and checks the records. */
const FOLDERS = [
  ...['merge', 'sort', 'write', 'regroup', 'cram', 'summaries', 'duplicates'].map((name) => `src/pipeline/${name}`),
  'src/run/verify',
];

const { values: options, positionals: paths } = parseArgs({
  allowPositionals: true,
  options: {
    sample: { type: 'string', default: '200' },
    seed: { type: 'string', default: String(Date.now()) },
    // The CPU seconds of the tests that are tried on one mutant.
    seconds: { type: 'string', default: '10' },
    // Only test files with one of these in their paths are used.
    tests: { type: 'string', multiple: true, default: [] },
    // Tries today's tests on the mutants of the last sample that were not caught.
    again: { type: 'boolean', default: false },
    copy: { type: 'string', default: join(tmpdir(), 'mergebam-mutants') },
  },
});

type Result = Mutant & { verdict?: Verdict };

function describe({ file, line, original, replacement }: Mutant): string {
  const brief = (code: string): string => code.replaceAll(/\s+/g, ' ').slice(0, 90);
  return `${file}:${line}  ${brief(original)}  ->  ${brief(replacement)}`;
}

async function sampleOfMutants(resultsFile: string): Promise<Result[]> {
  if (options.again) {
    cpSync(join(ROOT, 'test'), join(options.copy, 'test'), { recursive: true });
    return JSON.parse(readFileSync(resultsFile, 'utf8')) as Result[];
  }
  const sources = paths.length > 0 ? paths : FOLDERS.filter((folder) => existsSync(join(ROOT, folder)));
  const { mutants, total } = await buildWithMutants(options.copy, sources, Number(options.sample), options.seed);
  console.log(`Took ${mutants.length} of ${total} mutants with --seed ${options.seed}.`);
  return mutants;
}

const resultsFile = join(options.copy, 'mutants.json');
const results = await sampleOfMutants(resultsFile);
const save = (): void => writeFileSync(resultsFile, JSON.stringify(results, undefined, 2));
save();
const tester = await MutantTester.open(options.copy, options.tests);
for (const result of results.filter(({ verdict }) => !verdict?.caughtBy)) {
  const { caughtBy, tried, reaching } = (result.verdict = await tester.test(result, Number(options.seconds)));
  console.log(`${caughtBy ? 'caught' : `MISSED by ${tried} of ${reaching} tests`}  ${describe(result)}`);
  save();
}
await tester.close();
const caught = results.filter(({ verdict }) => verdict?.caughtBy).length;
console.log(`The tests caught ${caught} of ${results.length} mutants. ${resultsFile} has the details.`);
