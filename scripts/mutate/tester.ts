// Runs the tests once to see which of them reach each mutant, and then tries a few of those on it.
import { readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { BaseSequencer, createVitest, type TestRunResult, type TestSpecification, type Vitest } from 'vitest/node';
import type { Mutant } from './mutants.js';

export interface Verdict {
  /** The test that failed, and its message. */
  readonly caughtBy: string | undefined;
  readonly tried: number;
  readonly reaching: number;
}

/** A line of the file of hits. A test has one line, and one more for each process that it starts. */
interface Hits {
  readonly test: string;
  readonly file?: string;
  readonly cpuSeconds?: number;
  /** How often the code of each mutant was run, by its ID. */
  readonly counts: Record<string, number>;
}

type Test = Required<Hits>;

/** The hits that come before any test, when the modules are loaded. */
const AT_LOAD = '';
/** Loading a test file takes about this long. */
const FILE_SECONDS = 0.15;
const MODEL_TESTS = /test\/(property\/(pipeline|cram-join)|duplicates\/rules|split\/by-reads)/;

class InGivenOrder extends BaseSequencer {
  override sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    return Promise.resolve(files);
  }
}

export class MutantTester {
  /** For each source file, the test files that have caught one of its mutants. */
  private readonly catchers = new Map<string, Set<string>>();

  private constructor(
    private readonly vitest: Vitest,
    private readonly tests: readonly Test[],
  ) {}

  static async open(copy: string, filters: string[]): Promise<MutantTester> {
    const hitsFile = join(copy, 'hits.jsonl');
    writeFileSync(hitsFile, '');
    const setupFiles = [join(copy, 'scripts/mutate/test-setup.ts')];
    const settings = { root: copy, watch: false, maxWorkers: 1, reporters: [{}], setupFiles };
    process.chdir(copy);
    const vitest = await createVitest('test', { ...settings, sequence: { sequencer: InGivenOrder } });
    await vitest.standalone();
    vitest.getRootProject().provide('hitsFile', hitsFile);
    const run = await vitest.runTestSpecifications(await vitest.globTestSpecifications(filters));
    const failed = new Set<string>();
    for (const { id, fullName } of run.testModules.flatMap(({ children }) => [...children.allTests('failed')])) {
      console.log(`This test fails without a mutant, and is left out: ${fullName}`);
      failed.add(id);
    }
    vitest.getRootProject().config.bail = 1;
    return new MutantTester(
      vitest,
      readTests(hitsFile).filter(({ test }) => !failed.has(test)),
    );
  }

  /** Stops at the first test that fails, or when the tests so far would have taken `seconds`. */
  async test(mutant: Mutant, seconds: number): Promise<Verdict> {
    const reaching = this.testsReaching(mutant);
    const chosen = within(seconds, reaching);
    const project = this.vitest.getRootProject();
    const files = [...new Set(chosen.map(({ file }) => file))].map((file) => {
      const testIds = chosen.filter((each) => each.file === file).map(({ test }) => test);
      return project.createSpecification(file, { testIds });
    });
    project.provide('mutant', { id: mutant.id, cpuSeconds: Math.ceil(10 + 2 * costOf(chosen)) });
    this.vitest.state.clearErrors();
    const caughtBy =
      files.length > 0 ? firstFailure(await this.vitest.runTestSpecifications(files), chosen) : undefined;
    if (caughtBy) {
      const catcher = join(this.vitest.config.root, caughtBy.split(' > ')[0]);
      this.catchers.set(mutant.file, (this.catchers.get(mutant.file) ?? new Set<string>()).add(catcher));
    }
    return { caughtBy, tried: chosen.length, reaching: reaching.length };
  }

  close(): Promise<void> {
    return this.vitest.close();
  }

  /**
   * The likeliest to fail come first: tests that have caught a mutant in the same file, tests that are named like that
   * file, and comparisons with a model. A constant is set before any test, so all tests of those kinds stand in.
   */
  private testsReaching({ id, file }: Mutant): Test[] {
    const isConstant = this.tests.some(({ test, counts }) => test === AT_LOAD && counts[id]);
    const topics = file
      .replace(/\.ts$/, '')
      .split(/[/-]/)
      .slice(2)
      .map((word) => word.slice(0, 5));
    const promiseOf = (each: Test): number =>
      2 * Number(this.catchers.get(file)?.has(each.file) ?? false) +
      Number(
        topics.some((topic) => basename(dirname(each.file)).includes(topic) || basename(each.file).includes(topic)),
      ) +
      2 * Number(MODEL_TESTS.test(each.file));
    const reaches = (each: Test): boolean => (isConstant ? promiseOf(each) > 0 : each.counts[id] > 0);
    const rateOf = ({ counts, cpuSeconds }: Test): number =>
      Math.log(2 + (counts[id] ?? 0)) / (cpuSeconds + FILE_SECONDS);
    return this.tests
      .filter((each) => each.test !== AT_LOAD && reaches(each))
      .sort((a, b) => promiseOf(b) - promiseOf(a) || rateOf(b) - rateOf(a));
  }
}

function readTests(hitsFile: string): Test[] {
  const tests = new Map<string, Test>();
  for (const line of readFileSync(hitsFile, 'utf8').split('\n').filter(Boolean)) {
    const { counts, ...facts } = JSON.parse(line) as Hits;
    const test = { file: '', cpuSeconds: 0, counts: {}, ...tests.get(facts.test), ...facts } as Test;
    for (const [id, count] of Object.entries(counts)) test.counts[id] = (test.counts[id] ?? 0) + count;
    tests.set(facts.test, test);
  }
  return [...tests.values()].filter(({ test, file }) => test === AT_LOAD || file !== '');
}

function costOf(tests: readonly Test[]): number {
  const files = new Set(tests.map(({ file }) => file));
  return tests.reduce((sum, { cpuSeconds }) => sum + cpuSeconds, files.size * FILE_SECONDS);
}

function within(seconds: number, tests: readonly Test[]): Test[] {
  const chosen: Test[] = [];
  for (const test of tests) if (chosen.length === 0 || costOf([...chosen, test]) <= seconds) chosen.push(test);
  return chosen;
}

/** The result also has the files of earlier runs. */
function firstFailure({ testModules, unhandledErrors }: TestRunResult, tests: readonly Test[]): string | undefined {
  for (const module of testModules.filter(({ moduleId }) => tests.some(({ file }) => file === moduleId))) {
    const [failed] = module.children.allTests('failed');
    const error = failed?.result().errors?.[0] ?? module.errors().at(0);
    if (error) return `${module.relativeModuleId} > ${failed?.fullName}: ${error.message.slice(0, 200)}`;
  }
  return unhandledErrors.length > 0 ? `outside a test: ${(unhandledErrors[0] as Error).message}` : undefined;
}
