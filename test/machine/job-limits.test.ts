import { expect } from 'vitest';
import { cgroupCpus, cgroupMemory } from '../../dist/base/io/cgroups.js';
import { cpuLimit, memoryLimits } from '../../dist/base/io/process-limits.js';
import { asMergeBamError, fileError } from '../../dist/base/support/errors.js';
import { defaultRecordMemory, defaultThreadCount } from '../../dist/pipeline/threads/job-budget.js';
import { record } from '../support/records';
import { test } from '../support/workspace';

const M = 2 ** 20;
const limits = (given) => ({ resident: Infinity, data: Infinity, addresses: Infinity, ...given });

test.for(['SLURM_CPUS_PER_TASK', 'NCPUS', 'NSLOTS', 'LSB_DJOB_NUMPROC', 'PBS_NUM_PPN'])(
  '%s limits the CPUs',
  (name) => {
    expect(cpuLimit({ [name]: '1' })).toBe(1);
    for (const value of ['many', '0', '9999']) expect(cpuLimit({ [name]: value })).toBe(cpuLimit({}));
  },
);

test('a part of a CPU counts as one', () => {
  expect(cpuLimit({}, 0.5)).toBe(1);
});

test('the resident limit is the lowest of the cgroup and Slurm', () => {
  expect(memoryLimits({ SLURM_MEM_PER_NODE: '0' }, 5000).resident).toBe(5000);
  expect(memoryLimits({ SLURM_MEM_PER_NODE: '300' }, 2 ** 40).resident).toBe(300 * M);
  expect(memoryLimits({ SLURM_MEM_PER_CPU: '100', SLURM_CPUS_PER_TASK: '4' }, Infinity).resident).toBe(400 * M);
});

test.for([
  [
    'version 2',
    '0::/job/step\n',
    { 'job/memory.max': 5000, 'job/step/memory.max': 'max', 'cpu.max': '150000 100000', 'job/cpu.max': 'max 100000' },
  ],
  [
    'version 1',
    '4:memory:/job/step\n2:cpu,cpuacct:/docker/outside\n1:cpuset:/other\n0::/\n',
    {
      ...{ 'memory/job/memory.limit_in_bytes': 5000, 'memory/job/step/memory.limit_in_bytes': 2 ** 62 },
      ...{ 'cpu/cpu.cfs_quota_us': 150000, 'cpu/cpu.cfs_period_us': 100000 },
      ...{ 'cpu/docker/cpu.cfs_quota_us': -1, 'cpu/docker/cpu.cfs_period_us': 100000 },
    },
  ],
])('the limits of parent cgroups are found in %s', ([, membership, files], { at }) => {
  expect([cgroupMemory(at.folder), cgroupCpus(at.folder)]).toEqual([Infinity, Infinity]);
  at.write('proc/self/cgroup', membership);
  for (const [name, value] of Object.entries(files)) at.write(`sys/fs/cgroup/${name}`, `${value}\n`);
  expect([cgroupMemory(at.folder), cgroupCpus(at.folder)]).toEqual([5000, 1.5]);
});

test.for([
  [{}, 24, 2048, 2048],
  [{ resident: 1024 * M }, 17, 512, 254],
  [{ data: 700 * M }, 4, 330, 16],
  [{ addresses: 2000 * M }, 7, 822, 16],
  [{ resident: 100 * M }, 1, 16, 16],
])(
  'with the limits %j, 64 CPUs give %i threads, and records get %iM on 2 threads and %iM on 24',
  ([given, ...expected]) => {
    const memories = [2, 24].map((threads) => defaultRecordMemory(threads, limits(given)) / M);
    expect([defaultThreadCount(64, limits(given)), ...memories]).toEqual(expected);
  },
);

test('a failed allocation is a clear error', () => {
  let failure;
  try {
    new ArrayBuffer(2 ** 52);
  } catch (error) {
    failure = error;
  }
  for (const error of [asMergeBamError(failure), fileError('write', 'x.bam', failure)])
    expect(error).toMatchObject({ code: 'LIMIT_EXCEEDED', message: expect.stringContaining('--memory') });
});

test('a --memory that the job does not have gets a warning', ({ at }) => {
  at.sam('a.sam', [record()]);
  const { stderr } = at.succeed('--sort --memory 1G -@ 1 -o m.bam a.sam', { env: { SLURM_MEM_PER_NODE: '500' } });
  expect(stderr).toMatch(/about 305M for records, which is less than --memory 1G/);
});
