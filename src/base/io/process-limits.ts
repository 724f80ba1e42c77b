import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { orNothing } from '../support/errors.js';
import { MEBIBYTE } from '../support/limits.js';
import { cgroupCpus, cgroupMemory } from './cgroups.js';

/** Handles left for outputs, for samtools, for inputs that are opened for each read, and for Node to load modules. */
const RESERVED_HANDLES = 24;
/** A thread's event loop has four, and it reads its scripts. */
const HANDLES_OF_A_THREAD = 6;

/** A limit that `ulimit` sets. Infinity where there is none, or the system does not report it. */
export function softLimit(name: 'open files' | 'address space' | 'data size'): number {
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

/** The variables in which Slurm, PBS Pro, Grid Engine, LSF and Torque give the CPUs of a job. */
export const CPU_VARIABLES = ['SLURM_CPUS_PER_TASK', 'NCPUS', 'NSLOTS', 'LSB_DJOB_NUMPROC', 'PBS_NUM_PPN'];

/** The CPUs that this process may use, by its affinity, its cgroup's quota and its scheduler's allocation. */
export function cpuLimit(environment: NodeJS.ProcessEnv = process.env, quota = cgroupCpus()): number {
  const allocations = CPU_VARIABLES.map((name) => Number(environment[name]));
  const stated = allocations.filter((count) => Number.isInteger(count) && count > 0);
  return Math.min(availableParallelism(), Math.ceil(quota), ...stated);
}

/** In bytes, and Infinity where there is no limit. */
export interface MemoryLimits {
  /** From the cgroup and Slurm, which count the pages that are in use. */
  readonly resident: number;
  /** From `ulimit -d`, which counts all that has been allocated. */
  readonly data: number;
  /** From `ulimit -v`, which also counts addresses that are only reserved. */
  readonly addresses: number;
}

export function memoryLimits(environment: NodeJS.ProcessEnv = process.env, cgroup = cgroupMemory()): MemoryLimits {
  const { SLURM_MEM_PER_NODE, SLURM_MEM_PER_CPU, SLURM_CPUS_PER_TASK, SLURM_CPUS_ON_NODE } = environment;
  const cpus = Number(SLURM_CPUS_PER_TASK ?? SLURM_CPUS_ON_NODE ?? 1);
  const slurm = [Number(SLURM_MEM_PER_NODE), Number(SLURM_MEM_PER_CPU) * cpus].map((size) => size * MEBIBYTE);
  // Node knows the process's own cgroup even where that is mounted in an unusual place.
  const resident = Math.min(...[cgroup, process.constrainedMemory(), ...slurm].filter((bytes) => bytes > 0));
  return { resident, data: softLimit('data size'), addresses: softLimit('address space') };
}

/** How many more bytes `ulimit -d` and `ulimit -v` let this process allocate. */
export function spareMemory(): number {
  const status = orNothing(() => readFileSync('/proc/self/status', 'latin1')) ?? '';
  const used = (name: string): number => 1024 * Number(new RegExp(`^${name}:\\s+(\\d+)`, 'm').exec(status)?.[1] ?? 0);
  return Math.min(softLimit('data size') - used('VmData'), softLimit('address space') - used('VmSize'));
}
