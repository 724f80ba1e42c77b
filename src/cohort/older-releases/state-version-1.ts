// Version 1 of the resume state, which release 1.0 wrote.
import type { FileSnapshot } from '../state/file-snapshots.js';
import type { OutputCounts, Recipe, RecipeValues, SavedState } from '../state/saved-state.js';

export interface Version1 extends OutputCounts {
  readonly recipe: { readonly inputs: readonly (FileSnapshot & RecipeValues)[] };
  readonly outputs: readonly FileSnapshot[];
}

export function fromVersion1({ recipe: { inputs, ...settings }, outputs, reads, readGroups }: Version1): SavedState {
  const recipeInputs = inputs.map(({ path, size, modified, ...values }) => ({
    file: { path, size, modified },
    values,
  }));
  return { recipe: { inputs: recipeInputs, settings, isFromVersion1: true }, result: { outputs, reads, readGroups } };
}

/** `recipe` as version 1 would have saved it: with illumina as the default platform, and without --ignorePI. */
export function asInVersion1({ inputs, settings }: Recipe): Recipe {
  return {
    inputs: inputs.map(({ file, values }) => ({ file, values: { platform: 'illumina', ...values } })),
    settings: Object.fromEntries(Object.entries(settings).filter(([key]) => key !== 'ignorePI')),
  };
}
