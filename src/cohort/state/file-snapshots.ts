import { existsSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { fingerprintOf } from '../../base/io/fingerprint.js';
import { identityOf, realTarget } from '../../base/io/paths.js';
import { orNothing } from '../../base/support/errors.js';

/** A file as it was at one time. One that was absent has -1 for both numbers. */
export interface FileSnapshot {
  readonly path: string;
  readonly size: number;
  readonly modified: number;
}

/** An original, by its real path. Marks that come from version 1 have no more than that. */
export interface InputSnapshot extends FileSnapshot {
  /** The name that the table gave it, from the output's folder. That may be a link, and both may be moved together. */
  readonly listedAs?: string;
  /** Tells it under another name, and from another file under its own. */
  readonly fingerprint?: string;
}

export function snapshotOf(path: string): FileSnapshot {
  const stats = orNothing(() => statSync(path));
  return { path: realPathOf(path), size: stats?.size ?? -1, modified: stats?.mtimeMs ?? -1 };
}

export function snapshotOfInput(path: string, folder: string): InputSnapshot {
  const mark = snapshotOf(path);
  const fingerprint = mark.size < 0 ? undefined : fingerprintOf(path, mark.size);
  return { ...mark, listedAs: nameFrom(folder, path), fingerprint };
}

/** Whether the file that is there now can stand in for the recorded one. */
export function hasContentsOf(recorded: InputSnapshot, now: InputSnapshot): boolean {
  if (now.size < 0 || now.size !== recorded.size) return false;
  if (recorded.fingerprint !== undefined) return now.fingerprint === recorded.fingerprint;
  return now.modified === recorded.modified && identityOf(now.path, 0) === identityOf(recorded.path, 0);
}

/** Whether `path`, where there is no file, is where the recorded one stood. */
export function wasAt(recorded: InputSnapshot, path: string, folder: string): boolean {
  return realPathOf(path) === recorded.path || nameFrom(folder, path) === recorded.listedAs;
}

/** Follows links as far as they still exist. */
export function realPathOf(path: string): string {
  if (existsSync(path)) return realpathSync.native(path);
  const target = resolve(realTarget(path));
  const folder = dirname(target);
  return folder === target ? target : join(realPathOf(folder), basename(target));
}

function nameFrom(folder: string, path: string): string {
  return relative(resolve(folder), resolve(path));
}
