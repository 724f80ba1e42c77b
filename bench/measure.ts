import { spawn, spawnSync } from 'node:child_process';
import { closeSync, openSync, readFileSync, rmSync, statSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { crc32 } from 'node:zlib';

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

/** Runs a command once under GNU time. */
export function measure({ words, output, stdout: destination }: Command, keepsStdout: boolean): Cost {
  rmSync(output, { force: true });
  // Otherwise this run would pay for what the last one left unwritten.
  spawnSync('sync');
  const usage = `${output}.usage`;
  const stdout = openSync(destination && keepsStdout ? output : '/dev/null', 'w');
  const pipe = destination === 'a pipe' ? ['bash', '-o', 'pipefail', '-c', '"$@" | cat', 'bash'] : [];
  // Node reads this file of certificates at every start, which has nothing to do with the work.
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  const started = performance.now();
  const run = spawnSync('time', ['-f', '%U %S %M', '-o', usage, ...pipe, ...words], {
    stdio: ['ignore', stdout, 'pipe'],
    env,
  });
  const wallSeconds = (performance.now() - started) / 1000;
  closeSync(stdout);
  if (run.status !== 0) throw new Error(`${words.slice(0, 8).join(' ')} failed: ${run.error ?? run.stderr}`);
  const [user, system, kilobytes] = readFileSync(usage, 'utf8').split(' ').map(Number);
  return { wallSeconds, cpuSeconds: user + system, peakMegabytes: (kilobytes * 1024) / 1e6 };
}

export interface Contents {
  readonly bytes: number;
  readonly reads: number;
  /** Of the records as samtools prints them. It does not depend on their order, in which ties may differ. */
  readonly checksum: number;
}

export async function inspect(path: string): Promise<Contents> {
  const { stdout } = spawn('samtools', ['view', '-@1', path], { stdio: ['ignore', 'pipe', 'inherit'] });
  let [reads, checksum] = [0, 0];
  await new Promise((resolve) => {
    const lines = createInterface(stdout).on('close', resolve);
    lines.on('line', (line) => ([reads, checksum] = [reads + 1, (checksum + crc32(line)) % 2 ** 48]));
  });
  return { bytes: statSync(path).size, reads, checksum };
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
