/*
 * A scheduler may run two copies of one job at once, on different machines. The lock makes the second copy wait, after
 * which it finds the work done. Each copy creates a temporary file as its claim, and goes on only if it then sees no
 * other live claim. A killed job's claim is recognised by its process ID, or on another machine by its age.
 */
import { closeSync, fstatSync, openSync, writeFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { inRealFolder } from '../../base/io/paths.js';
import { removeQuietly, removeTemporary, temporariesOf, temporaryPathBeside } from '../../base/io/temporary.js';
import { abortable } from '../../base/support/abort.js';
import { fileError, orNothing } from '../../base/support/errors.js';
import type { Hooks } from '../../run/options/option-types.js';

const RENEWAL_MS = 10_000;
const EXPIRY_MS = 120_000;
const FIRST_WAIT_MS = 50;
const LONGEST_WAIT_MS = 5000;

export function lockPathOf(output: string): string {
  return `${output}.lock`;
}

/** Runs `work` once no other process holds the lock that `path` names. Its folder must exist. */
export async function withJobLock<T>(path: string, { signal, onLog }: Hooks, work: () => Promise<T>): Promise<T> {
  for (let attempt = 0; ; attempt++) {
    const claim = temporaryPathBeside(inRealFolder(path));
    // The claim is written to, and not touched, so that its time comes from the file server's clock.
    const renewal = setInterval(() => orNothing(() => writeFileSync(claim, '\n', { flag: 'r+' })), RENEWAL_MS);
    try {
      const rival = rivalOf(claim, path);
      if (rival === undefined) return await work();
      if (attempt === 0) onLog?.(`WARNING: Waiting for another copy of this job, which holds ${rival}.`, 'warning');
    } finally {
      clearInterval(renewal);
      removeTemporary(claim);
    }
    // Two copies that see each other's claims both withdraw. The random wait lets one of them come back first.
    const wait = Math.min(LONGEST_WAIT_MS, FIRST_WAIT_MS * 1.5 ** attempt) * (0.5 + Math.random() / 2);
    await abortable(delay(wait), signal);
  }
}

/** Creates `claim`, removes the claims of dead jobs, and returns a live one if there is any. */
function rivalOf(claim: string, path: string): string | undefined {
  let now: number;
  try {
    writeFileSync(claim, '\n', { flag: 'wx' });
    now = modificationTimeOf(claim);
  } catch (error) {
    throw fileError('write', claim, error);
  }
  for (const { path: other, owner } of temporariesOf([path])) {
    if (other === claim) continue;
    const renewed = orNothing(() => modificationTimeOf(other));
    if (renewed === undefined) continue;
    if (owner !== 'ended' && now - renewed < EXPIRY_MS) return other;
    removeQuietly(other);
  }
  return undefined;
}

/** Opening the file makes NFS ask the server, where `stat` may answer from its cache. */
function modificationTimeOf(path: string): number {
  const fd = openSync(path, 'r');
  try {
    return fstatSync(fd).mtimeMs;
  } finally {
    closeSync(fd);
  }
}
