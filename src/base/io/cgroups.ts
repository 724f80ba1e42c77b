// The limits that a container or a scheduler sets through Linux control groups, of version 1 or 2.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { orNothing } from '../support/errors.js';

/** The lowest memory limit in bytes, or Infinity. `root` is the root of the file system. */
export function cgroupMemory(root = '/'): number {
  return lowestLimit('memory', root, (read) => Number(read('memory.max') ?? read('memory.limit_in_bytes')));
}

/** The lowest CPU quota, in CPUs, or Infinity. It need not be a whole number. */
export function cgroupCpus(root = '/'): number {
  return lowestLimit('cpu', root, (read) => {
    const [quota, period] = read('cpu.max')?.split(' ') ?? [read('cpu.cfs_quota_us'), read('cpu.cfs_period_us')];
    return Number(quota) / Number(period);
  });
}

/** A scheduler limits the job, and runs the process in a group below it, so all the parents count. */
function lowestLimit(
  controller: string,
  root: string,
  limitOf: (read: (name: string) => string | undefined) => number,
): number {
  const read = (...path: string[]): string | undefined => orNothing(() => readFileSync(join(root, ...path), 'latin1'));
  const memberships = (read('proc/self/cgroup') ?? '').matchAll(/^\d+:([^:]*):(.*)$/gm);
  const limits = [...memberships].flatMap(([, controllers, path]) => {
    // Version 2 has one hierarchy, with no name. A container sees its own group at the top of the hierarchy.
    if (controllers !== '' && !controllers.split(',').includes(controller)) return [];
    const hierarchy = join('sys/fs/cgroup', controllers && controller);
    const parts = path.split('/');
    return parts.map((_, depth) => limitOf((name) => read(hierarchy, ...parts.slice(0, depth + 1), name)));
  });
  // No limit is written as `max` or -1.
  return Math.min(...limits.filter((limit) => limit > 0));
}
