import { asMergeBamError, type ErrorCode, type Warn } from '../base/support/errors.js';
import type { FilePool } from '../pipeline/file-pool.js';
import { runLogged } from '../run/merge-bam.js';
import type { CheckedOptions } from '../run/options/checked-options.js';
import type { MergeOptions } from '../run/options/option-types.js';
import type { MergeReport } from '../run/results/report.js';
import type { MergeSpec } from '../run/steps/plan.js';
import { withJobLock } from './state/job-lock.js';
import { ResumeState, type WantedOutput } from './state/resume-state.js';
import { doubtAboutReads } from './state/same-reads.js';

/** An output that has a resume state, and how to make it. */
export interface Work {
  readonly options: MergeOptions;
  readonly wanted: WantedOutput;
  readonly resumes: boolean;
  /** The lock to hold while the output is made. There is none if the caller holds one, or nothing is written. */
  readonly lock?: string;
  readonly readSpec: (warn: Warn) => Promise<MergeSpec>;
}

export interface WorkReport {
  /** `skipped` means that the output was already complete, and `checked` that it passed a dry run. */
  readonly status: 'done' | 'skipped' | 'checked' | 'failed';
  /** The number of records in the output, if the status is `done` or `skipped`. */
  readonly reads?: number;
  /** The number of read groups in the output, if the status is `done` or `skipped`. */
  readonly readGroups?: number;
  /** Why the output was skipped, or why it failed. */
  readonly reason?: string;
  /** The kind of failure, if the status is `failed`. */
  readonly errorCode?: ErrorCode;
  /** The report for this output, if it was written in this run. */
  readonly report?: MergeReport;
}

type Checked = Omit<CheckedOptions<unknown>, 'options'>;

/** Makes an output, unless it is complete or must be kept, in which case its log stays too. Throws only if aborted. */
export async function makeOutput(work: Work, checked: Checked, pool: FilePool): Promise<WorkReport> {
  const { wanted, options, lock } = work;
  const makeUnlessComplete = async (): Promise<WorkReport> => {
    const state = new ResumeState(wanted);
    return skipped(work, state) ?? (await make(work, state, checked, pool));
  };
  try {
    if (lock === undefined) return await makeUnlessComplete();
    // A complete output needs no lock, and so no right to write in its folder.
    return skipped(work, new ResumeState(wanted)) ?? (await withJobLock(lock, options, makeUnlessComplete));
  } catch (error) {
    const failure = asMergeBamError(error);
    if (failure.code === 'ABORTED') throw failure;
    return { status: 'failed', reason: failure.message, errorCode: failure.code };
  }
}

/** The report of an output that is complete, and is not to be made again. */
function skipped({ resumes }: Work, state: ResumeState): WorkReport | undefined {
  const isGone = state.missingInputs.length > 0;
  const earlier = resumes || isGone ? state.completed() : undefined;
  const reason = `already complete${isGone ? '; its input no longer exists' : ''}`;
  return earlier && { status: 'skipped', ...earlier, reason };
}

async function make(
  { options, wanted, readSpec }: Work,
  state: ResumeState,
  { warnings, settle }: Checked,
  pool: FilePool,
): Promise<WorkReport> {
  state.requireMayWrite();
  const { reference, ignoreEOF, signal } = options;
  const inputs = wanted.inputs.map(({ path }) => path);
  await state.requireSameReads(() => doubtAboutReads(wanted.output, inputs, { reference, ignoreEOF, signal, pool }));
  const beforeCommit = async (): Promise<void> => {
    await settle();
    if (!options.dryRun) await state.saveBeforeCommit();
  };
  const report = await runLogged({ options, warnings, settle: beforeCommit }, pool, readSpec);
  if (options.dryRun) return { status: 'checked', report };
  await state.save(report);
  return { status: 'done', reads: report.reads, readGroups: report.readGroups.length, report };
}
