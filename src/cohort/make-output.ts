import { asMergeBamError, type ErrorCode } from '../base/support/errors.js';
import type { FilePool } from '../pipeline/file-pool.js';
import { runLogged } from '../run/merge-bam.js';
import type { CheckedOptions } from '../run/options/checked-options.js';
import type { MergeOptions } from '../run/options/option-types.js';
import type { MergeReport } from '../run/results/report.js';
import type { MergeSpec } from '../run/steps/plan.js';
import { ResumeState, type WantedOutput } from './state/resume-state.js';
import { doubtAboutReads } from './state/same-reads.js';

/** An output that has a resume state, and how to make it. */
export interface Work {
  readonly options: MergeOptions;
  readonly wanted: WantedOutput;
  readonly resumes: boolean;
  readonly readSpec: (warn: (message: string) => void) => Promise<MergeSpec>;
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

/** Makes an output, unless it is complete or must be kept, in which case its log stays too. Throws only if aborted. */
export async function makeOutput(
  { options, wanted, resumes, readSpec }: Work,
  { warnings, settle }: Omit<CheckedOptions<unknown>, 'options'>,
  pool: FilePool,
): Promise<WorkReport> {
  try {
    const state = new ResumeState(wanted);
    const isGone = state.missingInputs.length > 0;
    const earlier = resumes || isGone ? state.completed() : undefined;
    if (earlier)
      return {
        status: 'skipped',
        ...earlier,
        reason: `already complete${isGone ? '; its input no longer exists' : ''}`,
      };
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
  } catch (error) {
    const failure = asMergeBamError(error);
    if (failure.code === 'ABORTED') throw failure;
    return { status: 'failed', reason: failure.message, errorCode: failure.code };
  }
}
