// `--plan` and `--job`, with which a workflow divides the work into jobs and runs them.
import { isStandardStream } from '../../base/io/paths.js';
import { MergeBamError, messageOf } from '../../base/support/errors.js';
import { refuseOption } from '../../base/support/value-checks.js';
import { checkedJob, PLAN_VERSION } from '../../cohort/jobs/job.js';
import { type JobPlan, planJobs, updatePlan } from '../../cohort/jobs/plan-jobs.js';
import { runJob } from '../../cohort/jobs/run-job.js';
import { readLines } from '../../formats/tables/text-file.js';
import type { Hooks } from '../../run/options/option-types.js';
import { reportText } from '../../run/results/report.js';
import { commandLineOf } from '../command-line.js';
import type { Argument } from '../flags.js';
import { planRequestOf } from './settings.js';

/** Returns the plan for the given settings as JSON, or updates an existing plan. */
export async function plan(args: readonly Argument[], { signal }: Hooks): Promise<string> {
  const path = onlyWith('plan', [], args);
  const given = await readObject(path, signal);
  if ('planVersion' in given) return reportText(updatePlan(checkedPlan(given as Partial<JobPlan>, nameOf(path))));
  return reportText(await planJobs(planRequestOf(given), signal));
}

/** Throws if the job fails. */
export async function job(args: readonly Argument[], hooks: Hooks): Promise<void> {
  const path = onlyWith('job', ['threads', 'report'], args);
  const { threads, report } = commandLineOf(args).options;
  const added = { ...hooks, ...(threads && { threads }), report };
  const { errorCode, reason = '' } = await runJob(
    checkedJob(await readObject(path, hooks.signal), nameOf(path)),
    added,
  );
  if (errorCode) throw new MergeBamError(errorCode, reason);
}

function checkedPlan(given: Partial<JobPlan>, path: string): JobPlan {
  const isList = (list: unknown): boolean => Array.isArray(list) && list.every((each) => each instanceof Object);
  if (!isList(given.outputs) || !isList(given.jobs))
    refuseOption(`${path} contains neither workflow settings nor a complete plan.`);
  if (given.planVersion !== PLAN_VERSION) {
    const remedy = 'Make the plan again with this version of mergeBam.';
    throw new MergeBamError('INVALID_STATE', `${path} is not a plan of version ${PLAN_VERSION}. ${remedy}`);
  }
  for (const each of given.jobs ?? []) checkedJob(each, path);
  return given as JobPlan;
}

/** The value of the flag `name`, which may only be combined with `others`. */
function onlyWith(name: string, others: readonly string[], args: readonly Argument[]): string {
  const stray = args.find(({ flag }) => ![name, ...others].includes(flag?.name ?? ''));
  if (stray) {
    const what = stray.flag ? `--${stray.flag.name}` : 'A positional argument';
    refuseOption(`${what} cannot be used with --${name}. Give options in the plan's repair_options or merge_options.`);
  }
  return args.findLast(({ flag }) => flag?.name === name)?.value ?? '';
}

async function readObject(path: string, signal: AbortSignal | undefined): Promise<object> {
  const text = (await readLines(path, 'INVALID_OPTION', signal)).join('\n');
  let cause = '';
  try {
    const value: unknown = JSON.parse(text);
    if (value instanceof Object && !Array.isArray(value)) return value;
  } catch (error) {
    cause = `: ${messageOf(error).replace(/\s+/g, ' ')}`;
  }
  const remedy = 'For --plan, write one such as {"list": "lanes.tsv"}.';
  return refuseOption(`${nameOf(path)} does not contain a JSON object${cause}. ${remedy}`);
}

function nameOf(path: string): string {
  return isStandardStream(path) ? 'standard input' : path;
}
