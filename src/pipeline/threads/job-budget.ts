// Divides what a job may use between the threads and the records that are held in memory.
import { cpuLimit, type MemoryLimits, memoryLimits } from '../../base/io/process-limits.js';
import { MEBIBYTE } from '../../base/support/limits.js';
import { SIZES } from '../../base/support/sizes.js';

/** The main thread does about 4% of a run's work, so more threads than this would wait for it. */
const MOST_DEFAULT_THREADS = 24;
const LEAST_DEFAULT_MEMORY = 16 * MEBIBYTE;

/** What a run needs beside the records that it holds, in MiB, as each kind of limit counts it. */
const NEEDS: Readonly<Record<keyof MemoryLimits, { process: number; thread: number }>> = {
  resident: { process: 170, thread: 25 },
  data: { process: 280, thread: 45 },
  addresses: { process: 1050, thread: 64 },
};

/** For each limit, the bytes that are left for the threads and the records, and those that a thread needs. */
function budgetsOf(limits: MemoryLimits): { spare: number; perThread: number }[] {
  return (['resident', 'data', 'addresses'] as const).map((kind) => ({
    spare: limits[kind] - NEEDS[kind].process * MEBIBYTE,
    perThread: NEEDS[kind].thread * MEBIBYTE,
  }));
}

/** One for each CPU, but only as many as take half of the spare memory. */
export function defaultThreadCount(cpus = cpuLimit(), limits = memoryLimits()): number {
  const fitting = budgetsOf(limits).map(({ spare, perThread }) => Math.floor(spare / 2 / perThread));
  return Math.max(1, Math.min(MOST_DEFAULT_THREADS, cpus, ...fitting));
}

/** The most that a run on so many threads can hold of records without going over a limit. */
export function roomForRecords(threads: number, limits = memoryLimits()): number {
  const rooms = budgetsOf(limits).map(({ spare, perThread }) => spare - threads * perThread);
  return Math.max(LEAST_DEFAULT_MEMORY, Math.min(...rooms));
}

/** The default of `--memory`. Half of a job's memory is left for the other programs of a pipe, such as an aligner. */
export function defaultRecordMemory(threads: number, limits = memoryLimits()): number {
  return Math.floor(Math.min(SIZES.sortMemoryBytes, limits.resident / 2, roomForRecords(threads, limits)));
}
