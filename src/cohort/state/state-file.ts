// The resume state that is saved beside each output, as `.<output>.resume.json`. docs/cohorts.md describes it.
import { readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { replaceFile } from '../../base/io/sinks/staged-file.js';
import { fileError, MergeBamError, orNothing, systemCode } from '../../base/support/errors.js';
import { reportText } from '../../run/results/report.js';
import { fromVersion1, type Version1 } from '../older-releases/state-version-1.js';
import { type FileSnapshot, type InputSnapshot, snapshotOf, wasAt } from './file-snapshots.js';
import type { SavedState } from './saved-state.js';

const STATE_VERSION = 2;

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
