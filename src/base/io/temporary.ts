import { readdirSync, readFileSync, readlinkSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { orNothing, systemCode } from '../support/errors.js';
import { inRealFolder, realTarget } from './paths.js';

/*
 * The name of a temporary file says which output and which process it belongs to:
 *
 *     .<start of the file's name>.<digest of its family>-<digest of the machine>-<process ID>-<random>.tmp
 *
 * The family is the file's name, or for the files of a split the name of their pattern.
 */
const OWNER = /\.(?<name>[0-9a-z]+)-(?<machine>[0-9a-z]+)-(?<pid>\d+)-[0-9a-z]*\.tmp$/;
/** Version 1.0 names only the process. */
const WITHOUT_MACHINE = /^\.(?<name>.*)\.\d+-[0-9a-z]*\.tmp$/s;
const LONGEST_STEM = 50;

const inUse = new Set<string>();
let observer: ((path: string) => void) | undefined;
let machine: string | undefined;

/** A hidden, unused name beside `path`. The file or folder is removed at exit, if not before. */
export function temporaryPathBeside(path: string, family = basename(path)): string {
  const name = basename(path);
  const owner = [digestOf(family), thisMachine(), process.pid, Math.random().toString(36).slice(2, 10)].join('-');
  const temporary = join(dirname(path), `.${name.slice(0, LONGEST_STEM)}.${owner}.tmp`);
  if (inUse.size === 0) process.on('exit', removeAllTemporaries);
  inUse.add(temporary);
  observer?.(temporary);
  return temporary;
}

export function removeTemporary(path: string): void {
  if (!inUse.delete(path)) return;
  if (inUse.size === 0) process.off('exit', removeAllTemporaries);
  removeQuietly(path);
}

export function removeAllTemporaries(): void {
  for (const path of inUse) removeTemporary(path);
}

/** `listener` gets each new name. */
export function observeTemporaries(listener: (path: string) => void): void {
  observer = listener;
}

/** Ignores errors, so that cleaning up after a failure cannot hide that failure. */
export function removeQuietly(path: string): void {
  orNothing(() => rmSync(path, { recursive: true, force: true }));
}

export interface FoundTemporary {
  readonly path: string;
  /** The state of the process that made it. That cannot be known for a process on another machine. */
  readonly owner: 'running' | 'ended' | 'unknown';
}

/** The temporary files and folders that any run has made for these paths. */
export function temporariesOf(paths: readonly string[]): FoundTemporary[] {
  const targets = paths.flatMap((path) => [inRealFolder(path), realTarget(path)]);
  const found: FoundTemporary[] = [];
  for (const folder of new Set(targets.map((path) => dirname(path)))) {
    const names = targets.filter((path) => dirname(path) === folder).map((path) => basename(path));
    const digests = names.map(digestOf);
    for (const entry of orNothing(() => readdirSync(folder)) ?? []) {
      if (!entry.startsWith('.')) continue;
      const maker = OWNER.exec(entry)?.groups;
      if (!(maker ? digests.includes(maker.name) : names.includes(WITHOUT_MACHINE.exec(entry)?.[1] ?? ''))) continue;
      const owner = maker?.machine !== thisMachine() ? 'unknown' : hasEnded(Number(maker.pid)) ? 'ended' : 'running';
      found.push({ path: join(folder, entry), owner });
    }
  }
  return found;
}

/** Equal for all processes that can see each other's IDs. The host name is not enough, as containers share it. */
function thisMachine(): string {
  return (machine ??= digestOf(
    [
      hostname(),
      orNothing(() => readFileSync('/proc/sys/kernel/random/boot_id', 'latin1')),
      orNothing(() => readlinkSync('/proc/self/ns/pid')),
    ].join(),
  ));
}

function hasEnded(pid: number): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    return systemCode(error) === 'ESRCH';
  }
  // A zombie process has ended, but accepts signals until its parent collects its status.
  return /\) Z [^)]*$/.test(orNothing(() => readFileSync(`/proc/${pid}/stat`, 'latin1')) ?? '');
}

/** 64-bit FNV-1a, which avoids the time that loading node:crypto would add to every run. */
function digestOf(text: string): string {
  let digest = 0xcbf29ce484222325n;
  for (const byte of Buffer.from(text)) digest = BigInt.asUintN(64, (digest ^ BigInt(byte)) * 0x100000001b3n);
  return digest.toString(36);
}
