/*
 * The workflow of version 1.0 left no state beside a merged sample. For each job it kept <name>.json, the report, and
 * <name>.done, with a digest of the output's path, size and date.
 * The name is a digest of the job's command, list and inputs.
 */
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { orNothing } from '../../base/support/errors.js';
import type { ListRow } from '../../run/read-groups/list.js';
import type { MergeReport } from '../../run/results/report.js';
import { type InputSnapshot, snapshotOfInput, snapshotOf, realPathOf } from '../state/file-snapshots.js';
import { ResumeState } from '../state/resume-state.js';
import { readState, writeState } from '../state/state-file.js';
import type { SampleLanes } from '../jobs/job.js';
import { digestOf, PythonPath } from './python-digest.js';
import { mergeWork, shardFolderOf } from '../jobs/sample-work.js';

const FOLDER = 'mergebam-work';
const CHECKED_OUTPUT = ['--index', '--md5', '--verify'];

interface FinishedJob {
  readonly name: string;
  readonly mark: string;
  readonly report: MergeReport;
}

export class LegacyWorkFolder {
  private jobs: FinishedJob[] | undefined;

  /** `words` are the current `merge_options`. */
  constructor(private readonly words: readonly string[]) {}

  /** Whether `output` was made from a lane that was at `path`. */
  usedLane(output: string, path: string): boolean {
    return this.jobThatMade(output)?.lanes.some((lane) => realPathOf(lane) === realPathOf(path)) ?? false;
  }

  /** Gives the sample's output a state, if this folder records how it was made. */
  async adopt(sample: SampleLanes): Promise<void> {
    const { output } = sample.options;
    const making = this.jobThatMade(output);
    if (!making) return;
    const { job, lanes, started } = making;
    const state = new ResumeState(mergeWork(sample).wanted);
    // Without its lanes a job's name cannot be worked out, but neither can the job be done again.
    const isAsWanted =
      state.missingInputs.length > 0 ? existsSync(listOf(sample).path) : job.name === this.nameOf(sample, job.report);
    if (isAsWanted) return state.save(job.report);
    const inputs = lanes.map((lane) => ({ file: snapshotAsOf(started, lane, dirname(output)), values: {} }));
    await writeState(output, { recipe: { inputs, settings: {} } });
  }

  /** Undefined if the output has a state, which makes this folder unnecessary. */
  private jobThatMade(output: string): { job: FinishedJob; lanes: string[]; started: number } | undefined {
    if (!existsSync(output) || readState(output)) return undefined;
    const [jobs, mark] = [(this.jobs ??= readJobs()), fileDigestOf(output)];
    const job = jobs.find((each) => each.mark === mark);
    if (!job) return undefined;
    const { inputs, startedAt } = job.report;
    const merge = isGather(job.report)
      ? jobs.findLast(({ report }) => report.output.path === inputs[0].path && report.startedAt < startedAt)?.report
      : job.report;
    return merge && { job, lanes: merge.inputs.map(({ path }) => path), started: Date.parse(merge.startedAt) };
  }

  /** The name that version 1.0 would give the job, with as many shards as `report` had. */
  private nameOf(sample: SampleLanes, report: MergeReport): string {
    const { output } = sample.options;
    const list = listOf(sample);
    const marks = sample.rows.map(({ path }) => fileDigestOf(realPathOf(path)));
    const files = new Map([[new PythonPath(list.path), list.text]]);
    const merge = (target: string, more: readonly string[]): string =>
      digestOf(
        ['--list', list.path, '--out', target, ...this.words, ...more],
        marks,
        new PythonPath(target),
        files,
        null,
        [],
      );
    if (!isGather(report)) return merge(output, CHECKED_OUTPUT);
    const shards = report.inputs.map(({ path }) => path);
    const names = shards.map((path, index) => merge(path, ['--shard', `${index + 1}/${shards.length}`, '--verify']));
    const passedOn = this.words.filter((word) => word === '--csi' || word === '--stats');
    const words = [...shards.flatMap((path) => ['--in', path]), '--out', output, ...CHECKED_OUTPUT, ...passedOn];
    return digestOf(words, [], new PythonPath(output), new Map(), null, names);
  }
}

/** Oldest first. */
function readJobs(): FinishedJob[] {
  const read = (name: string): string => readFileSync(join(FOLDER, name), 'utf8');
  const jobOf = (name: string): FinishedJob => ({
    name,
    mark: read(`${name}.done`),
    report: JSON.parse(read(`${name}.json`)) as MergeReport,
  });
  return (orNothing(() => readdirSync(FOLDER)) ?? [])
    .flatMap((file) => (file.endsWith('.done') && orNothing(() => jobOf(basename(file, '.done')))) || [])
    .filter(({ report }) => report.mode === 'merge')
    .sort((a, b) => Date.parse(a.report.startedAt) - Date.parse(b.report.startedAt));
}

function isGather({ inputs, output }: MergeReport): boolean {
  return dirname(inputs[0].path) === shardFolderOf(output.path);
}

function fileDigestOf(path: string): string {
  const { size, mtimeNs } = statSync(path, { bigint: true });
  return digestOf(new PythonPath(path), size, mtimeNs);
}

/** A file that is newer than the job is not the one that the job read. */
function snapshotAsOf(started: number, path: string, folder: string): InputSnapshot {
  return snapshotOf(path).modified <= started
    ? snapshotOfInput(path, folder)
    : { path: realPathOf(path), size: -1, modified: -1 };
}

/** The list that version 1.0 wrote for a sample. */
function listOf({ options, rows }: SampleLanes): { path: string; text: string } {
  const tags = [...new Set(rows.flatMap(({ fields }) => Object.keys(fields)))];
  const cellsOf = ({ path, fields }: ListRow): string[] => [absolute(path), ...tags.map((tag) => fields[tag] ?? '')];
  const text = [['BAM', ...tags], ...rows.map(cellsOf)]
    .map((cells) => `${cells.map((cell) => `"${cell.replaceAll('"', '""')}"`).join('\t')}\n`)
    .join('');
  return { path: join(FOLDER, `${digestOf(basename(options.output), text)}.tsv`), text };
}

/** Like Python's Path.absolute(), which keeps `..`. */
function absolute(path: string): string {
  const parts = (isAbsolute(path) ? path : `${process.cwd()}/${path}`).split('/');
  return `/${parts.filter((part) => part !== '' && part !== '.').join('/')}`;
}
