/*
 * V8 reserves 10 GiB of addresses for each WebAssembly memory, which `ulimit -v` forbids. A flag makes it check
 * bounds instead, but only a new process can be given that flag.
 */
import { once } from 'node:events';
import { readlinkSync } from 'node:fs';
import { constants } from 'node:os';
import { LAUNCHER_VARIABLE } from '../../base/io/launcher.js';
import { openDescriptors, softLimit } from '../../base/io/process-limits.js';
import { orNothing } from '../../base/support/errors.js';
import { commandScript } from '../../base/support/package-files.js';
import { STOP_SIGNALS } from './grace-period.js';

const FLAG = '--disable-wasm-trap-handler';

export function needsRelaunch(): boolean {
  if (softLimit('address space') === Infinity) return false;
  const hasFlag = process.execArgv.includes(FLAG) || process.env.NODE_OPTIONS?.includes(FLAG);
  return !hasFlag && process.allowedNodeEnvironmentFlags.has(FLAG);
}

/** Runs the command in a child process, and exits as the child does. Returns false if no child can be started. */
export async function relaunch(words: readonly string[]): Promise<boolean> {
  const { spawn } = await import('node:child_process');
  const env = {
    // Otherwise glibc reserves 64 MiB of addresses for each thread.
    MALLOC_ARENA_MAX: '2',
    ...process.env,
    NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ''} ${FLAG}`,
    [LAUNCHER_VARIABLE]: String(process.pid),
  };
  const args = [...process.execArgv, ...commandScript(), ...words];
  const child = orNothing(() => spawn(process.execPath, args, { env, stdio: inheritedDescriptors() }));
  if (child?.pid === undefined) {
    child?.on('error', () => undefined);
    return false;
  }
  for (const name of STOP_SIGNALS) process.on(name, () => child.kill(name));
  const [status, signal] = (await once(child, 'exit')) as [number, NodeJS.Signals | null];
  process.exitCode = signal ? 128 + constants.signals[signal] : status;
  if (signal && (STOP_SIGNALS.includes(signal) || signal === 'SIGKILL')) {
    process.removeAllListeners(signal);
    process.kill(process.pid, signal);
  }
  return true;
}

/** Each descriptor under its own number, since a path such as /dev/fd/63 may name it. */
function inheritedDescriptors(): (number | 'ignore')[] {
  const targetOf = (fd: number): string | undefined => orNothing(() => readlinkSync(`/proc/self/fd/${fd}`));
  const open = openDescriptors().filter((fd) => targetOf(fd)?.startsWith('anon_inode:') === false);
  return Array.from({ length: Math.max(...open) + 1 }, (_, fd) => (open.includes(fd) ? fd : 'ignore'));
}
