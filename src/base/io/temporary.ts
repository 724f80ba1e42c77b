import { rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

const LONGEST_STEM = 50;
const inUse = new Set<string>();

/** A hidden, unused name beside `path`. What is made there is removed at exit at the latest. */
export function temporaryPathBeside(path: string): string {
  const unique = `${process.pid}-${Math.random().toString(36).slice(2, 10)}`;
  const temporary = join(dirname(path), `.${basename(path).slice(0, LONGEST_STEM)}.${unique}.tmp`);
  if (inUse.size === 0) process.on('exit', removeAllTemporaries);
  inUse.add(temporary);
  return temporary;
}

export function removeTemporary(path: string): void {
  if (!inUse.delete(path)) return;
  if (inUse.size === 0) process.off('exit', removeAllTemporaries);
  try {
    rmSync(path, { recursive: true, force: true });
  } catch {
    // This runs while another failure is on its way to the user, and must not hide it.
  }
}

export function removeAllTemporaries(): void {
  for (const path of inUse) removeTemporary(path);
}
