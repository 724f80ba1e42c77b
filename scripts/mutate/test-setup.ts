// Vitest runs this before each test file. It switches a mutant on, or else records which mutants each test reaches.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { beforeEach, inject, vi } from 'vitest';
import { recordHits } from './record-hits.cjs';

declare module 'vitest' {
  interface ProvidedContext {
    hitsFile: string;
    mutant?: { id: string; cpuSeconds: number };
  }
}

const LARGEST_FILE = 2 ** 30;
const TICKS_PER_SECOND = 100;
/** The process that runs the command for many tests has not ended, so its time for a test can only be estimated. */
const WARM_COMMAND_SECONDS = 0.03;

/** The user and system time of this process, and of the children that it has waited for. */
function cpuSeconds(): number {
  const ticks = readFileSync('/proc/self/stat', 'latin1').split(') ')[1].split(' ').slice(11, 15);
  return ticks.reduce((sum, each) => sum + Number(each), 0) / TICKS_PER_SECOND;
}

const { env } = process;
const mutant = inject('mutant');
if (mutant) {
  // Worker threads and child processes inherit both. The limits end an endless loop, however busy the machine is.
  if (!env.__STRYKER_ACTIVE_MUTANT__)
    execFileSync('prlimit', [`--pid=${process.pid}`, `--cpu=${mutant.cpuSeconds}`, `--fsize=${LARGEST_FILE}`]);
  env.__STRYKER_ACTIVE_MUTANT__ = mutant.id;
  vi.setConfig({ testTimeout: 60_000 });
} else {
  const preload = JSON.stringify(fileURLToPath(new URL('record-hits.cjs', import.meta.url)));
  if (!env.MUTANT_HITS_FILE) env.NODE_OPTIONS = `${env.NODE_OPTIONS ?? ''} --require ${preload}`;
  env.MUTANT_HITS_FILE = inject('hitsFile');
  beforeEach(({ task }) => {
    recordHits({ test: '' });
    env.MUTANT_HITS_TEST = task.id;
    const started = cpuSeconds() - WARM_COMMAND_SECONDS;
    return () => recordHits({ test: task.id, file: task.file.filepath, cpuSeconds: cpuSeconds() - started });
  });
}
