// The resume state that is saved beside each output, as `.<output>.resume.json`. docs/cohorts.md describes it.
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

interface Version1 extends OutputCounts {
  readonly recipe: { readonly inputs: readonly (FileSnapshot & RecipeValues)[] };
  readonly outputs: readonly FileSnapshot[];
}

export function statePathOf(output: string): string {
  return join(dirname(output), `.${basename(output)}.resume.json`);
}

/** A snapshot of a file in the folder of `output`, with its base name as its path. */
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
    const message = `${path} was written by a newer mergeBam. Use that version, or another --outDir.`;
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

/** What the state of `output` records about the input that was at `path`. */
export function recordedInput(output: string, path: string): InputSnapshot | undefined {
  return readState(output)?.recipe.inputs.find(({ file }) => wasAt(file, path, dirname(output)))?.file;
}

/** An unreadable state is an error, since it may show that the output is the only copy of its reads. */
function textOf(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'ENAMETOOLONG'].includes(systemCode(error) ?? '')) return undefined;
    throw fileError('read', path, error);
  }
}

function fromVersion1({ recipe: { inputs, ...settings }, outputs, reads, readGroups }: Version1): SavedState {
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
