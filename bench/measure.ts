import { spawnSync } from 'node:child_process';
import { closeSync, openSync, readFileSync, rmSync } from 'node:fs';
import { ENVIRONMENT } from './samtools.js';

export interface Command {
  readonly tool: string;
  readonly words: readonly string[];
  /** The file that it writes, or that its standard output is sent to for the check. */
  readonly output: string;
  /** Where timed runs send its standard output, if it writes there. The pipe leads to `cat`. */
  readonly stdout?: 'a pipe' | '/dev/null';
}

export interface Cost {
  readonly wallSeconds: number;
  readonly cpuSeconds: number;
  readonly peakMegabytes: number;
}

export function isInstalled(command: string): boolean {
  return spawnSync('sh', ['-c', 'command -v "$0"', command]).status === 0;
}

/** Runs a command once under GNU time. `keepsStdout` sends its standard output to its `output` file. */
export function measure({ words, output, stdout: destination }: Command, keepsStdout = false): Cost {
  rmSync(output, { force: true });
  // Otherwise this run would pay for what the last one left unwritten.
  spawnSync('sync');
  const usage = `${output}.usage`;
  const stdout = openSync(destination && keepsStdout ? output : '/dev/null', 'w');
  const pipe = destination === 'a pipe' ? ['bash', '-o', 'pipefail', '-c', '"$@" | cat', 'bash'] : [];
  const started = performance.now();
  const run = spawnSync('time', ['-f', '%U %S %M', '-o', usage, ...pipe, ...words], {
    stdio: ['ignore', stdout, 'pipe'],
    env: ENVIRONMENT,
  });
  const wallSeconds = (performance.now() - started) / 1000;
  closeSync(stdout);
  if (run.status !== 0) throw new Error(`${words.slice(0, 8).join(' ')} failed: ${run.error ?? run.stderr}`);
  const [user, system, kilobytes] = readFileSync(usage, 'utf8').split(' ').map(Number);
  return { wallSeconds, cpuSeconds: user + system, peakMegabytes: (kilobytes * 1024) / 1e6 };
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}
