// What an output leaves beside itself, as `.<output>.resume.json`. docs/cohorts.md describes it.
import { readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { replaceFile } from '../../base/io/sinks/staged-file.js';
import { fileError, MergeBamError, orNothing, systemCode } from '../../base/support/errors.js';
import { reportText } from '../../run/results/report.js';
import { type FileSnapshot, type InputSnapshot, snapshotOf, wasAt } from './file-snapshots.js';

const STATE_VERSION = 2;

export type RecipeValues = Readonly<Record<string, unknown>>;

export interface RecipeInput {
  readonly file: InputSnapshot;
  /** What its read groups are made from. */
  readonly values: RecipeValues;
}

export interface Recipe {
  readonly inputs: readonly RecipeInput[];
  readonly settings: RecipeValues;
  /** Version 1 left some things unsaid. */
  readonly isFromVersion1?: boolean;
}

export interface OutputCounts {
  readonly reads: number;
  readonly readGroups: number;
}

export interface SavedState {
  readonly recipe: Recipe;
  /** Named from the output's folder, which may be moved. Absent until the output is known to have its name. */
  readonly result?: OutputCounts & { readonly outputs: readonly FileSnapshot[] };
  /** Until then, the file that it is about to replace, and that file's state. */
  readonly replaces?: { readonly output: FileSnapshot; readonly state?: SavedState };
}

interface Version1 extends OutputCounts {
  readonly recipe: { readonly inputs: readonly (FileSnapshot & RecipeValues)[] };
  readonly outputs: readonly FileSnapshot[];
}

export function statePathOf(output: string): string {
  return join(dirname(output), `.${basename(output)}.resume.json`);
}

/** The mark of a file beside `output`, by its name alone. */
export function snapshotBeside(output: string, path = output): FileSnapshot {
  const name = basename(path);
  return { ...snapshotOf(join(dirname(output), name)), path: name };
}

/** The state of the file that is at `output` now. Undefined where there is none, or it is damaged. */
export function readState(output: string): SavedState | undefined {
  const path = statePathOf(output);
  const text = textOf(path);
  const saved = orNothing(() => JSON.parse(text ?? '') as (SavedState & { stateVersion?: number }) | null);
  const { stateVersion = 0, ...state } = saved ?? {};
  if (stateVersion > STATE_VERSION) {
    const message = `${path} was written by a newer mergeBam. Use that one, or another --outDir.`;
    throw new MergeBamError('INVALID_STATE', message);
  }
  return orNothing(() => {
    const current = stateVersion === 1 ? fromVersion1(state as Version1) : (state as SavedState);
    const { replaces } = current;
    const standing = replaces && isDeepStrictEqual(replaces.output, snapshotBeside(output)) ? replaces.state : current;
    return standing?.recipe.inputs.every(({ file }) => typeof file.path === 'string') ? standing : undefined;
  });
}

export function writeState(output: string, state: SavedState): Promise<void> {
  return replaceFile(statePathOf(output), reportText({ stateVersion: STATE_VERSION, ...state }));
}

/** The mark of the original of `output` that stood at `path`. */
export function recordedInput(output: string, path: string): InputSnapshot | undefined {
  return readState(output)?.recipe.inputs.find(({ file }) => wasAt(file, path, dirname(output)))?.file;
}

/** A state that is there and cannot be read may still name someone's only copy. */
function textOf(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'ENAMETOOLONG'].includes(systemCode(error) ?? '')) return undefined;
    throw fileError('read', path, error);
  }
}

function fromVersion1({ recipe: { inputs, ...settings }, outputs, reads, readGroups }: Version1): SavedState {
  const recipeInputs = inputs.map(({ path, size, modified, ...values }) => ({ file: { path, size, modified }, values }));
  return { recipe: { inputs: recipeInputs, settings, isFromVersion1: true }, result: { outputs, reads, readGroups } };
}

/** `recipe` as version 1 would have had it: with illumina for no platform, and without --ignorePI. */
export function asInVersion1({ inputs, settings }: Recipe): Recipe {
  return {
    inputs: inputs.map(({ file, values }) => ({ file, values: { platform: 'illumina', ...values } })),
    settings: Object.fromEntries(Object.entries(settings).filter(([key]) => key !== 'ignorePI')),
  };
}
