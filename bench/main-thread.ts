import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import type { Commands } from './contests/commands.js';
import { type Command, clearOutput, median } from './measure.js';
import { countRecords } from './records.js';
import { ENVIRONMENT } from './samtools.js';
import type { Workload } from './workloads.js';

/*
 * With enough cores, a run takes as long as its main thread. That thread's CPU time can be measured on any machine,
 * even one with fewer cores than threads.
 */
export const MANY_THREADS = 8;

const POLL_MILLISECONDS = 20;
/** The unit of the times in /proc/PID/stat, on every Linux system. */
const TICKS_PER_SECOND = 100;

export interface ThreadTimes {
  readonly mainSeconds: number;
  readonly totalSeconds: number;
}

export interface MainThreadRow {
  readonly title: string;
  readonly work: Workload;
  /** Whether samtools is measured too. Such a row is repeated, and the others run once. */
  readonly hasPeer: boolean;
  readonly marksDuplicates?: boolean;
}

/** Measures a merge that also writes an index. `commands` must run on MANY_THREADS threads. */
export async function measureMainThread(
  commands: Commands,
  { title, work, hasPeer, marksDuplicates }: MainThreadRow,
  runs: number,
): Promise<{ ours: ThreadTimes; peer?: ThreadTimes }> {
  const contest = commands.mergeLanes(title, work, 'bam', ['--index'], ['--write-index']);
  const own = marksDuplicates ? commands.mergeBam(['--markDuplicates', '--index', ...work.files]) : contest.ours;
  const tools = hasPeer ? [own, contest.peer] : [own];
  const times = tools.map((): ThreadTimes[] => []);
  for (let run = 0; run < (hasPeer ? runs : 1); run++) {
    for (const [index, command] of tools.entries()) times[index].push(await threadTimesOf(command));
  }
  for (const { tool, output } of tools) {
    // The index holds the counts, so these large files need not be read again.
    const count = countRecords(output, { fromIndex: true });
    if (count !== work.reads) throw new Error(`${title}: ${tool} wrote ${count} records of ${work.reads}`);
  }
  const [ours, peer] = times.map((each) => ({
    mainSeconds: median(each.map(({ mainSeconds }) => mainSeconds)),
    totalSeconds: median(each.map(({ totalSeconds }) => totalSeconds)),
  }));
  return { ours, peer };
}

/** Linux keeps the times of an ended process until its parent collects it, and Node does that only in its event loop. */
async function threadTimesOf(command: Command): Promise<ThreadTimes> {
  clearOutput(command);
  const [program, ...args] = command.words;
  const child = spawn(program, args, { stdio: ['ignore', 'ignore', 'inherit'], env: ENVIRONMENT });
  const read = (file: string): string => readFileSync(`/proc/${child.pid}/${file}`, 'latin1');
  const status = (): string[] =>
    read('stat')
      .replace(/^.*\) /s, '')
      .split(' ');
  while (status()[0] !== 'Z') Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, POLL_MILLISECONDS);
  const [user, system] = status().slice(11, 13).map(Number);
  const mainSeconds = parseInt(read(`task/${child.pid}/schedstat`)) / 1e9;
  const [exitStatus] = await once(child, 'close');
  if (exitStatus !== 0) throw new Error(`${command.words.slice(0, 8).join(' ')} failed`);
  return { mainSeconds, totalSeconds: (user + system) / TICKS_PER_SECOND };
}
