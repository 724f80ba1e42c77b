import { basename } from 'node:path';

const LONGEST_PREFIX = 100;

/**
 * A CRAM may be stored without read names, and samtools then makes them from a prefix and a number. Each file gets
 * a different prefix, so that templates from different files never share a name.
 */
export function namePrefixesOf(paths: readonly string[]): string[] {
  const uses = new Map<string, number>();
  return paths.map((path) => {
    const name = basename(path)
      .replace(/[^\w.-]/g, '_')
      .slice(-LONGEST_PREFIX);
    const use = (uses.get(name) ?? 0) + 1;
    uses.set(name, use);
    return use === 1 ? name : `${name}+${use}`;
  });
}
