import { isDeepStrictEqual } from 'node:util';
import type { Recipe, RecipeValues } from './saved-state.js';

/** Whether a run with one recipe, if it succeeds, writes what a run with the other has written. The files are not compared. */
export function haveSameSettings(one: Recipe, other: Recipe): boolean {
  const idle = permissionsAmong({ ...one.settings, ...other.settings });
  const decisive = (values: RecipeValues): unknown =>
    Object.fromEntries(Object.entries(values).filter(([key, value]) => !idle.includes(key) && value !== DEFAULTS[key]));
  const partsOf = ({ inputs, settings }: Recipe): unknown => [
    decisive(settings),
    ...inputs.map(({ values }) => values),
  ];
  return isDeepStrictEqual(partsOf(one), partsOf(other));
}

/** Giving one of these values is the same as giving none. */
const DEFAULTS: RecipeValues = { headers: 'strict', opticalDistance: 100 };

/** The options that only turn a failure into a success, when used beside these settings. */
function permissionsAmong({ addPG, keepRG, ignorePI, selectRG }: RecipeValues): string[] {
  const always = ['ignoreEOF', 'allowCramChanges'];
  // Our @PG line records the others.
  if (addPG) return always;
  return [...always, ...(keepRG && ignorePI ? [] : ['keepRG', 'ignorePI']), ...(selectRG ? [] : ['renameSamples'])];
}
