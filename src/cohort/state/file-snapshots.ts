import { realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { fingerprintOf } from '../../base/io/fingerprint.js';
import { identityOf, realTarget } from '../../base/io/paths.js';
import { orNothing } from '../../base/support/errors.js';

/** A file's size and modification time when a run saw it. Both are -1 if the file did not exist. */
export interface FileSnapshot {
  readonly path: string;
  readonly size: number;
  readonly modified: number;
}

/** An input, by its real path. States of version 1 have neither of the optional fields. */
export interface InputSnapshot extends FileSnapshot {
  /** Its path in the table, relative to the output's folder. It still matches after both have been moved together. */
  readonly listedAs?: string;
  /** Recognises the file under another name, and shows when another file has taken its name. */
  readonly fingerprint?: string;
}

export function snapshotOf(path: string): FileSnapshot {
  const stats = orNothing(() => statSync(path));
  return { path: realPathOf(path), size: stats?.size ?? -1, modified: stats?.mtimeMs ?? -1 };
}

export function snapshotOfInput(path: string, folder: string): InputSnapshot {
  const snapshot = snapshotOf(path);
  const fingerprint = snapshot.size < 0 ? undefined : fingerprintOf(path, snapshot.size);
  return { ...snapshot, listedAs: nameFrom(folder, path), fingerprint };
}

/** Whether the file that is there now has the same contents as the recorded one. */
export function hasContentsOf(recorded: InputSnapshot, now: InputSnapshot): boolean {
  if (now.size < 0 || now.size !== recorded.size) return false;
  if (recorded.fingerprint !== undefined) return now.fingerprint === recorded.fingerprint;
  return now.modified === recorded.modified && identityOf(now.path, 0) === identityOf(recorded.path, 0);
}

/** Whether the recorded file was at `path`, which no longer exists. */
export function wasAt(recorded: InputSnapshot, path: string, folder: string): boolean {
  return realPathOf(path) === recorded.path || nameFrom(folder, path) === recorded.listedAs;
}

/** Follows links as far as they lead to a file. That of a pipe, such as /dev/fd/63, does not. */
export function realPathOf(path: string): string {
  const real = orNothing(() => realpathSync.native(path));
  if (real !== undefined) return real;
  const target = resolve(realTarget(path));
  const folder = dirname(target);
  return folder === target ? target : join(realPathOf(folder), basename(target));
}

function nameFrom(folder: string, path: string): string {
  return relative(resolve(folder), resolve(path));
}
