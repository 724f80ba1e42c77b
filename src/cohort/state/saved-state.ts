// What a resume state records.
import type { FileSnapshot, InputSnapshot } from './file-snapshots.js';

export type RecipeValues = Readonly<Record<string, unknown>>;

export interface RecipeInput {
  readonly file: InputSnapshot;
  /** The values from which its read groups are made. */
  readonly values: RecipeValues;
}

export interface Recipe {
  readonly inputs: readonly RecipeInput[];
  readonly settings: RecipeValues;
  /** Version 1 did not record every setting, so it is compared through `asInVersion1`. */
  readonly isFromVersion1?: boolean;
}

export interface OutputCounts {
  readonly reads: number;
  readonly readGroups: number;
}

export interface SavedState {
  readonly recipe: Recipe;
  /** Its paths are relative, as the output's folder may be moved. It is absent until the output has been committed. */
  readonly result?: OutputCounts & { readonly outputs: readonly FileSnapshot[] };
  /** Until the commit: the file that is about to be replaced, and that file's state. */
  readonly replaces?: { readonly output: FileSnapshot; readonly state?: SavedState };
}
