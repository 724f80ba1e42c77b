import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { MergeBamError, type Warn } from '../../base/support/errors.js';
import { refuseOption } from '../../base/support/value-checks.js';
import { nearestName, quote } from '../../base/support/wording.js';
import type { PlanRequest } from '../../cohort/jobs/plan-jobs.js';
import { realPathOf } from '../../cohort/state/file-snapshots.js';
import type { CohortOptions, MergeOptions } from '../../run/options/option-types.js';
import { parseArguments } from '../arguments.js';
import { type CommandLine, commandLineOf } from '../command-line.js';
import type { Argument } from '../flags.js';

/** As in the workflow's config file. */
interface Settings {
  readonly cohort: string;
  readonly cohort_mode: 'merge' | 'flowcell-lane';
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
  cohort_mode: [(value) => value === 'merge' || value === 'flowcell-lane', 'merge or flowcell-lane'],
  list: PATH,
  out_dir: PATH,
  per_sample: [(value) => typeof value === 'boolean', 'true or false'],
  shard_gigabytes: [(value) => typeof value === 'number' && value > 0, 'a number above 0'],
  repair_options: WORDS,
  merge_options: WORDS,
  command: PATH,
};

/** These options decide which files a job reads and writes, so only the plan may set them. */
const PLANNED = [
  'config',
  'outDir',
  'task',
  'list',
  'output',
  'indexFile',
  'duplicateMetrics',
  'shard',
  'split',
  'dryRun',
];

/** Each job has its own log and report, so one name cannot serve them all. */
const REPLACED: Readonly<Record<string, string | undefined>> = {
  log: 'each output has its own log beside it',
  report: 'each job has its own report, which the workflow puts in mergebam-work',
};

type OptionList = 'repair_options' | 'merge_options';

export function planRequestOf(values: object): PlanRequest {
  const settings = checkedSettings(values);
  const { out_dir = 'results', cohort_mode = 'flowcell-lane', per_sample, shard_gigabytes = 20 } = settings;
  const warnings: string[] = [];
  const warn: Warn = (message) => warnings.push(message);
  const [cohort, list] = [settings.cohort, settings.list].map((path) => path && withHomeFolder(path, warn));
  if (!cohort && !list)
    refuseOption('Name a cohort or a list in the settings. For the workflow, give a config file with --configfile.');
  const outDir = realPathOf(withHomeFolder(out_dir, warn));
  const optionsOf = (name: OptionList, own: readonly string[]): CommandLine['options'] => {
    const mode = name === 'repair_options' ? cohort_mode : 'merge';
    const command = commandLineWith({ name, mode }, settings[name] ?? [], own, warn);
    warnings.push(...command.warnings);
    return command.options;
  };
  const repair = [`--mode=${cohort_mode}`, `--config=${cohort}`, `--outDir=${outDir}`, '--resume'];
  const merge = [`--list=${list}`, `--out=${join(outDir, 'SM.bam')}`, '--md5', '--verify'];
  return {
    outDir,
    warnings,
    ...(cohort && {
      repair: optionsOf('repair_options', per_sample ? [...repair, '--perSample'] : repair) as CohortOptions,
    }),
    ...(list && {
      merge: {
        options: withFormatInName(withIndex(optionsOf('merge_options', merge) as MergeOptions)),
        words: settings.merge_options ?? [],
        shardBytes: shard_gigabytes * 1e9,
      },
    }),
  };
}

/** Only an output in coordinate order can have an index. */
function withIndex(options: MergeOptions): MergeOptions {
  return (options.order ?? 'coordinate') === 'coordinate' ? { index: true, ...options } : options;
}

/** The plan takes the format of the samples and their shards from the ending of the output's name. */
function withFormatInName({ outFormat = 'bam', ...options }: MergeOptions): MergeOptions {
  if (outFormat !== 'bam' && outFormat !== 'cram') {
    refuseOption('In merge_options: --outFormat must be bam or cram.');
  }
  return { ...options, output: options.output.replace(/bam$/, outFormat) };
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

/** No shell has read the settings, so a leading `~` is expanded here. Release 1.1 made a folder of that name. */
function withHomeFolder(path: string, warn: Warn): string {
  if (!/^~(\/|$)/.test(path)) return path;
  if (!existsSync(path)) return join(homedir(), path.slice(1));
  warn(`${path} exists in a folder named "~" here, and is used. For your home folder, write its full path.`);
  return path;
}

/** A setting with options, and the mode of the jobs that get them. */
interface JobOptions {
  readonly name: OptionList;
  readonly mode: string;
}

function commandLineWith(list: JobOptions, words: readonly string[], own: readonly string[], warn: Warn): CommandLine {
  try {
    const given = parseArguments(words).flatMap((argument) => forJobs(argument, list, warn));
    const planned = given.find(({ flag }) => flag && PLANNED.includes(flag.option.key))?.flag;
    if (planned) refuseOption(`--${planned.name} is for the plan to decide. Remove it.`);
    return commandLineOf([...given, ...parseArguments(own)]);
  } catch (error) {
    if (!(error instanceof MergeBamError)) throw error;
    return refuseOption(`In ${list.name}: ${error.message}`);
  }
}

/** One of the user's options as the jobs get it, or nothing if it does not apply to them. */
function forJobs(argument: Argument, { name, mode }: JobOptions, warn: Warn): Argument[] {
  const { flag, value } = argument;
  if (!flag) return [argument];
  const { key, type } = flag.option;
  if (key === 'mode' && value !== mode) {
    const remedy = name === 'repair_options' ? 'Remove it, and use the setting cohort_mode.' : 'Remove it.';
    refuseOption(`--mode ${quote(value)} cannot be used, because these jobs run in ${mode} mode. ${remedy}`);
  }
  if (!REPLACED[key]) return [type.isPath ? { ...argument, value: withHomeFolder(value, warn) } : argument];
  warn(`In ${name}: --${flag.name} is ignored, because ${REPLACED[key]}.`);
  return [];
}
