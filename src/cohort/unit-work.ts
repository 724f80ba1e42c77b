import { type LaneNaming, libraryOf } from '../pipeline/regroup/groups-from-name.js';
import { contigTableOf, groupChangesOf, namingOf } from '../run/inputs/read-merge-spec.js';
import type { CohortOptions, MergeOptions } from '../run/options/option-types.js';
import { outputSpecOf } from '../run/options/output-spec.js';
import { recipeOf } from '../run/options/stated-options.js';
import type { CohortUnit } from './cohort-plan.js';
import type { Work } from './make-output.js';
import { snapshotOf } from './state/file-snapshots.js';
import { lockPathOf } from './state/job-lock.js';
import { logPathOf } from './state/previous-log.js';

/** One unit of a cohort as a run in flowcell-lane mode. */
export function workOfUnit(
  { output, rows }: Pick<CohortUnit, 'output' | 'rows'>,
  cohort: CohortOptions,
  notes?: readonly string[],
): Work {
  const inputs = rows.map(({ path }) => path);
  const ownFiles = { output, log: logPathOf(output), report: undefined };
  const options: MergeOptions = { ...cohort, ...ownFiles, inputs, mode: 'flowcell-lane', md5: true, verify: true };
  const namings = namingsOf(rows, cohort);
  const sources = namings.map((naming, index) => ({ path: inputs[index], groups: { kind: 'named', naming } as const }));
  // A row can override the options that name read groups, so the state stores their final values with each input.
  const settings = recipeOf(cohort, 'cohort', snapshotOf, ['mode', ...Object.keys(namings[0])]);
  return {
    options,
    wanted: {
      output,
      inputs: namings.map((values, index) => ({ path: inputs[index], values })),
      settings,
      overwrite: cohort.overwrite,
    },
    resumes: cohort.resume === true,
    lock: cohort.dryRun ? undefined : lockPathOf(output),
    // planCohort has already warned about these options.
    readSpec: async () => ({
      options,
      output: outputSpecOf(options),
      sources,
      notes,
      changes: groupChangesOf(cohort, () => undefined),
      contigTable: await contigTableOf(cohort),
    }),
  };
}

function namingsOf(rows: CohortUnit['rows'], cohort: CohortOptions): LaneNaming[] {
  const namings = rows.map(({ sample, library = cohort.library, centre = cohort.centre }) =>
    namingOf(sample, { ...cohort, library, centre }),
  );
  // One read group cannot hold the unknown lanes of two libraries.
  if (cohort.unknownLane === undefined || new Set(namings.map(libraryOf)).size === 1) return namings;
  return namings.map((naming) => ({ ...naming, unknownLane: `${cohort.unknownLane}.${libraryOf(naming)}` }));
}
