// CONTRIBUTING.md explains why the package bundles its dependencies.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { URL } from 'node:url';

const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

/** The runtime dependencies that the package in `folder` lacks, or has in another version than package-lock.json. */
export function wrongDependencies(folder) {
  const { packages } = readJson(new URL('../package-lock.json', import.meta.url));
  return Object.entries(packages).flatMap(([path, { version: locked, dev }]) => {
    if (path === '' || dev) return [];
    const manifest = join(folder, path, 'package.json');
    const found = existsSync(manifest) ? readJson(manifest).version : undefined;
    return found === locked ? [] : [{ path, locked, found }];
  });
}
