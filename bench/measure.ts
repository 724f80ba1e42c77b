import { spawnSync } from 'node:child_process';
import { closeSync, mkdirSync, openSync, readFileSync, rmSync } from 'node:fs';
import { ENVIRONMENT } from './samtools.js';

export interface Command {
  readonly tool: string;
  readonly words: readonly string[];
  /** The file that it writes, or that its standard output is sent to for the check. */
  readonly output: string;
  /** Where timed runs send its standard output, if it writes there. The pipe leads to `cat`. */
  readonly stdout?: 'a pipe' | '/dev/null';
  /** `output` is a folder of BAM files. */
  readonly writesFolder?: boolean;
  /** It prints the number of records, and does not write them. */
  readonly printsCount?: boolean;
  /** How many records it must write, if that is not the number in the contest's workload. */
  readonly reads?: number;
}

export interface Cost {
  readonly wallSeconds: number;
  readonly cpuSeconds: number;
  readonly peakMegabytes: number;
}

export function isInstalled(command: string): boolean {
  return spawnSync('sh', ['-c', 'command -v "$0"', command], { env: ENVIRONMENT }).status === 0;
}

export function clearOutput({ output, writesFolder }: Command): void {
  // Otherwise the next run would pay for what the last one left unwritten. This comes before the removal, because a
  // virtual machine gives freed memory back to its host while it waits, and getting that again slows the next run.
  spawnSync('sync');
  rmSync(output, { force: true, recursive: true });
  if (writesFolder) mkdirSync(output);
  spawnSync('sync');
}

/** Runs a command once under GNU time. `keepsStdout` sends its standard output to its `output` file. */
export function measure(command: Command, keepsStdout = false): Cost {
  const { words, output, stdout: destination } = command;
  clearOutput(command);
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
