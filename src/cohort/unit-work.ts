import { type LaneNaming, libraryOf } from '../pipeline/regroup/groups-from-name.js';
import { contigTableOf, groupChangesOf, headerFilesOf, namingOf } from '../run/inputs/read-merge-spec.js';
import type { CohortOptions, MergeOptions } from '../run/options/option-types.js';
import { outputSpecOf } from '../run/options/output-spec.js';
import { recipeOf } from '../run/options/stated-options.js';
import type { CohortUnit } from './cohort-plan.js';
import type { Work } from './make-output.js';
import { snapshotOf } from './state/file-snapshots.js';
import { lockPathOf } from './state/job-lock.js';
import { logPathOf } from './state/previous-log.js';
import { KEPT } from '../pipeline/regroup/kept-groups.js';
import { eachOf } from '../run/options/value-types.js';
import type { Source } from '../run/read-groups/rule-maker.js';

/** An input, and the values from its row that the resume state records. */
interface UnitInput {
  readonly source: Source;
  readonly values: object;
}

/** One unit of a cohort as a run with one output. */
export function workOfUnit(
  { output, rows }: Pick<CohortUnit, 'output' | 'rows'>,
  cohort: CohortOptions,
  notes?: readonly string[],
): Work {
  const keepsGroups = cohort.mode === 'merge';
  const ownFiles = { inputs: rows.map(({ path }) => path), output, log: logPathOf(output), report: undefined };
  const index = keepsGroups ? (cohort.index ?? (cohort.order ?? 'coordinate') === 'coordinate') : cohort.index;
  const mode = keepsGroups ? 'merge' : 'flowcell-lane';
  const options: MergeOptions = { ...cohort, ...ownFiles, mode, index, md5: true, verify: true };
  const inputs = (keepsGroups ? inputsWithOwnGroups : inputsWithNamedGroups)(rows, cohort);
  // A row can override the options that name read groups, so the state stores their final values with each input.
  const settings = recipeOf(cohort, 'cohort', snapshotOf, ['mode', ...Object.keys(namingOf('', cohort))]);
  return {
    options,
    wanted: {
      output,
      inputs: inputs.map(({ source, values }) => ({ path: source.path, values })),
      settings,
      overwrite: cohort.overwrite,
    },
    resumes: cohort.resume === true,
    lock: cohort.dryRun ? undefined : lockPathOf(output),
    // planCohort has already warned about these options.
    readSpec: async () => ({
      options,
      output: outputSpecOf(options),
      sources: inputs.map(({ source }) => source),
      notes,
      changes: groupChangesOf(cohort, () => undefined),
      contigTable: await contigTableOf(cohort),
      headerFiles: await headerFilesOf(cohort),
    }),
  };
}

function inputsWithOwnGroups(
  rows: CohortUnit['rows'],
  { config, renameSamples, selectRG }: CohortOptions,
): UnitInput[] {
  return rows.map(({ row, path, sample, library, centre }) => {
    const values = { sample, library, centre };
    const origin = `Row ${row} of ${config}`;
    const sheetRow = { ...values, origin, renamesSamples: renameSamples, selected: eachOf(selectRG) };
    return { source: { path, groups: KEPT, sheetRow }, values: { ...values, mode: 'merge' } };
  });
}

/** Two rows of one library give a lane the same ID. `--keepRG` keeps them apart if their centres differ. */
function inputsWithNamedGroups(rows: CohortUnit['rows'], cohort: CohortOptions): UnitInput[] {
  const namings = namingsOf(rows, cohort);
  return namings.map((naming, index) => {
    const centres = new Set(namings.filter(({ library }) => library === naming.library).map(({ centre }) => centre));
    const number = cohort.keepRG ? [...centres].indexOf(naming.centre) : 0;
    const idSuffix = number > 0 ? `.${number}` : undefined;
    return {
      source: { path: rows[index].path, groups: { kind: 'named', naming }, idSuffix },
      values: { ...naming, idSuffix },
    };
  });
}

function namingsOf(rows: CohortUnit['rows'], cohort: CohortOptions): LaneNaming[] {
  const namings = rows.map(({ sample, library = cohort.library, centre = cohort.centre }) =>
    namingOf(sample, { ...cohort, library, centre }),
  );
  // One read group cannot hold the unknown lanes of two libraries.
  if (cohort.unknownLane === undefined || new Set(namings.map(libraryOf)).size === 1) return namings;
  return namings.map((naming) => ({ ...naming, unknownLane: `${cohort.unknownLane}.${libraryOf(naming)}` }));
}
