// Compiles each AssemblyScript project in src/. The compiler takes seconds and is not incremental, so the projects
// are compiled at the same time, and one whose sources have not changed is skipped.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';

const COMPILER = 'node_modules/assemblyscript';

/** The entry files and everything that they import, directly or not. */
function sourcesOf(entries) {
  const files = new Set(entries);
  for (const file of files) {
    for (const [, path] of readFileSync(file, 'utf8').matchAll(/(?:from|import) '(\.[^']*)'/g)) {
      const target = join(dirname(file), path);
      files.add(existsSync(`${target}.ts`) ? `${target}.ts` : join(target, 'index.ts'));
    }
  }
  return [...files];
}

async function compile(config) {
  const { entries, options } = JSON.parse(readFileSync(config, 'utf8'));
  const resolve = (path) => join(dirname(config), path);
  const output = resolve(options.outFile);
  const inputs = [`${COMPILER}/package.json`, config, ...sourcesOf(entries.map(resolve))];
  const hash = inputs.reduce((sum, file) => sum.update(readFileSync(file)), createHash('sha256')).digest('hex');
  const hashFile = join(dirname(output), `.${basename(output)}.sources`);
  if (existsSync(output) && existsSync(hashFile) && readFileSync(hashFile, 'utf8') === hash) return;
  rmSync(hashFile, { force: true });
  const { stderr } = await promisify(execFile)(process.execPath, [`${COMPILER}/bin/asc.js`, '--config', config]);
  process.stderr.write(stderr);
  writeFileSync(hashFile, hash);
}

const configs = readdirSync('src', { recursive: true }).filter((path) => basename(path) === 'asconfig.json');
for (const { reason } of await Promise.allSettled(configs.map((path) => compile(join('src', path))))) {
  if (!reason) continue;
  console.error(reason.message);
  process.exitCode = 1;
}
