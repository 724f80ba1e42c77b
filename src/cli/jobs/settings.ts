import { join } from 'node:path';
import { MergeBamError } from '../../base/support/errors.js';
import { refuseOption } from '../../base/support/value-checks.js';
import { nearestName, quote } from '../../base/support/wording.js';
import type { PlanRequest } from '../../cohort/jobs/plan-jobs.js';
import { realPathOf } from '../../cohort/state/file-snapshots.js';
import type { CohortOptions, MergeOptions } from '../../run/options/option-types.js';
import { parseArguments } from '../arguments.js';
import { type CommandLine, commandLineOf } from '../command-line.js';

/** As in the workflow's config file. */
interface Settings {
  readonly cohort: string;
  readonly list: string;
  readonly out_dir: string;
  readonly per_sample: boolean;
  readonly shard_gigabytes: number;
  readonly repair_options: readonly string[];
  readonly merge_options: readonly string[];
  /** Only the workflow uses it. */
  readonly command: string;
}

const isText = (value: unknown): value is string => typeof value === 'string';
const PATH = [isText, 'a path'] as const;
const WORDS = [
  (value: unknown) => Array.isArray(value) && value.every(isText),
  'a list of words, such as [--headers, compatible]',
] as const;

const SHAPES: Record<keyof Settings, readonly [fits: (value: unknown) => boolean, description: string]> = {
  cohort: PATH,
  list: PATH,
  out_dir: PATH,
  per_sample: [(value) => typeof value === 'boolean', 'true or false'],
  shard_gigabytes: [(value) => typeof value === 'number' && value > 0, 'a number above 0'],
  repair_options: WORDS,
  merge_options: WORDS,
  command: PATH,
};

/** These options decide which files a job reads and writes, so only the plan may set them. */
const PLANNED = ['config', 'outDir', 'task', 'list', 'output', 'indexFile', 'shard', 'dryRun'];

export function planRequestOf(values: object): PlanRequest {
  const settings = checkedSettings(values);
  const { cohort, list, out_dir = 'results', per_sample, shard_gigabytes = 20 } = settings;
  if (!cohort && !list) refuseOption('Name a cohort or a list in the settings: for the workflow, with --configfile.');
  const outDir = realPathOf(out_dir);
  const warnings: string[] = [];
  const optionsOf = (name: 'repair_options' | 'merge_options', own: readonly string[]): CommandLine['options'] => {
    const command = commandLineWith(name, settings[name] ?? [], own);
    warnings.push(...command.warnings);
    return command.options;
  };
  const repair = ['--mode=flowcell-lane', `--config=${cohort}`, `--outDir=${outDir}`, '--resume'];
  const merge = [`--list=${list}`, `--out=${join(outDir, 'SM.bam')}`, '--index', '--md5', '--verify'];
  return {
    outDir,
    warnings,
    ...(cohort && {
      repair: optionsOf('repair_options', per_sample ? [...repair, '--perSample'] : repair) as CohortOptions,
    }),
    ...(list && {
      merge: {
        options: optionsOf('merge_options', merge) as MergeOptions,
        words: settings.merge_options ?? [],
        shardBytes: shard_gigabytes * 1e9,
      },
    }),
  };
}

/** A setting without a value counts as not given. */
function checkedSettings(values: object): Partial<Settings> {
  const names = Object.keys(SHAPES);
  for (const [name, value] of Object.entries(values)) {
    if (!names.includes(name)) {
      const near = nearestName(name, names);
      refuseOption(
        `The setting ${quote(name)} is unknown. ${near ? `Did you mean ${near}?` : `Use: ${names.join(', ')}.`}`,
      );
    }
    const [fits, description] = SHAPES[name as keyof Settings];
    if (value !== null && !fits(value)) refuseOption(`The setting ${name} must be ${description}.`);
  }
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== null));
}

function commandLineWith(name: string, words: readonly string[], own: readonly string[]): CommandLine {
  try {
    const given = parseArguments(words);
    // Merged samples are always BAM.
    const reserved = name === 'merge_options' ? [...PLANNED, 'outFormat'] : PLANNED;
    const planned = given.find(({ flag }) => flag && reserved.includes(flag.option.key))?.flag;
    if (planned) refuseOption(`--${planned.name} is for the plan to decide. Take it out.`);
    return commandLineOf([...given, ...parseArguments(own)]);
  } catch (error) {
    if (!(error instanceof MergeBamError)) throw error;
    return refuseOption(`In ${name}: ${error.message}`);
  }
}
