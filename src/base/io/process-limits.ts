import { readdirSync, readFileSync } from 'node:fs';
import { orNothing } from '../support/errors.js';
import { MEBIBYTE } from '../support/limits.js';

/** Handles left for outputs, for samtools, for inputs that are opened for each read, and for Node to load modules. */
const RESERVED_HANDLES = 24;
/** A thread's event loop has four, and it reads its scripts. */
const HANDLES_OF_A_THREAD = 6;

/** A limit that `ulimit` sets. Infinity where there is none, or the system does not report it. */
export function softLimit(name: 'open files' | 'address space'): number {
  const limits = orNothing(() => readFileSync('/proc/self/limits', 'latin1')) ?? '';
  return Number(new RegExp(`^Max ${name} +(\\d+)`, 'm').exec(limits)?.[1] ?? Infinity);
}

export function openDescriptors(): number[] {
  return orNothing(() => readdirSync('/proc/self/fd').map(Number)) ?? [];
}

/** How many more files may be kept open. */
export function spareHandles(): number {
  return softLimit('open files') - openDescriptors().length - RESERVED_HANDLES;
}

/** How many more threads `ulimit -n` has room for. */
export function roomForThreads(): number {
  return Math.floor(spareHandles() / HANDLES_OF_A_THREAD);
}

/** The bytes of memory that the cgroup and Slurm allow this process. Infinity if neither sets a limit. */
export function memoryLimit(
  environment: NodeJS.ProcessEnv = process.env,
  cgroup = process.constrainedMemory(),
): number {
  const { SLURM_MEM_PER_NODE, SLURM_MEM_PER_CPU, SLURM_CPUS_PER_TASK, SLURM_CPUS_ON_NODE } = environment;
  const cpus = Number(SLURM_CPUS_PER_TASK ?? SLURM_CPUS_ON_NODE ?? 1);
  const limits = [cgroup, Number(SLURM_MEM_PER_NODE) * MEBIBYTE, Number(SLURM_MEM_PER_CPU) * cpus * MEBIBYTE];
  return Math.min(...limits.filter((bytes) => bytes > 0));
}
