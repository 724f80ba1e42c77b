// Builds a copy of the project that holds all mutants of a sample. An environment variable switches one of them on.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Instrumenter } from '@stryker-mutator/instrumenter';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
/** Only a folder with this file is replaced. */
const MARK = '.copy-with-mutants';

export interface Mutant {
  readonly id: string;
  readonly file: string;
  readonly line: number;
  readonly original: string;
  readonly replacement: string;
}

type Instrumented = Awaited<ReturnType<Instrumenter['instrument']>>;
type StrykerMutant = Instrumented['mutants'][number];

const keyOf = ({ fileName, location, replacement }: StrykerMutant): string =>
  JSON.stringify([fileName, location, replacement]);

/** `paths` are source files or folders. Gives the sample, and the number of mutants that it was taken from. */
export async function buildWithMutants(
  copy: string,
  paths: readonly string[],
  size: number,
  seed: string,
): Promise<{ mutants: Mutant[]; total: number }> {
  const files = copyProject(copy)
    .filter((file) => file.endsWith('.ts') && !file.includes('/assembly/'))
    .filter((file) => paths.some((path) => `${file}/`.startsWith(join(path, '/'))))
    .map((name) => ({ name, content: readFileSync(join(copy, name), 'utf8') }));
  const all = (await instrument(files.map((file) => ({ ...file, mutate: true })))).mutants;
  const sample = shuffled(all, seed).slice(0, size);

  // Switches everywhere would make every test slow, so only the places in the sample get them.
  const placesIn = (name: string): StrykerMutant['location'][] =>
    sample.filter(({ fileName }) => fileName === name).map(({ location }) => location);
  const switched = await instrument(files.map((file) => ({ ...file, mutate: placesIn(file.name) })));
  for (const { name, content } of switched.files) writeFileSync(join(copy, name), content);
  execFileSync('npx', ['tsc', '--noCheck', '--declaration', 'false'], { cwd: copy, stdio: 'inherit' });
  execFileSync('npx', ['rollup', '--config', '--silent'], { cwd: copy, stdio: 'inherit' });

  const ids = new Map(switched.mutants.map((mutant) => [keyOf(mutant), mutant.id]));
  const mutants = sample.map((mutant): Mutant => {
    const { fileName: file, location, replacement } = mutant;
    const original = textAt(files.find(({ name }) => name === file)?.content ?? '', location);
    return { id: ids.get(keyOf(mutant)) as string, file, line: location.start.line + 1, original, replacement };
  });
  return { mutants, total: all.length };
}

/** The project may then change while the mutants are tested. Gives the paths of its files. */
function copyProject(copy: string): string[] {
  if (existsSync(copy) && readdirSync(copy).length > 0 && !existsSync(join(copy, MARK)))
    throw new Error(`${copy} has other files in it. Name a new folder with --copy.`);
  rmSync(copy, { recursive: true, force: true });
  mkdirSync(copy, { recursive: true });
  writeFileSync(join(copy, MARK), '');
  const listing = ['ls-files', '-z', '--cached', '--others', '--exclude-standard'];
  const listed = execFileSync('git', listing, { cwd: ROOT, encoding: 'utf8' }).split('\0');
  const files = listed.filter((file) => file && existsSync(join(ROOT, file)));
  for (const path of [...files, 'dist']) cpSync(join(ROOT, path), join(copy, path), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'));
  return files;
}

function instrument(files: Parameters<Instrumenter['instrument']>[0]): Promise<Instrumented> {
  const ignore = (): undefined => undefined;
  const silentLogger = { debug: ignore, info: ignore, warn: ignore, isDebugEnabled: () => false };
  return new Instrumenter(silentLogger as never).instrument(files, {
    plugins: null,
    excludedMutations: [],
    ignorers: [],
  });
}

function shuffled(mutants: readonly StrykerMutant[], seed: string): StrykerMutant[] {
  const rankOf = (mutant: StrykerMutant): number =>
    createHash('md5')
      .update(seed + keyOf(mutant))
      .digest()
      .readUInt32LE();
  const ranked = mutants.map((mutant) => ({ mutant, rank: rankOf(mutant) }));
  return ranked.sort((a, b) => a.rank - b.rank).map(({ mutant }) => mutant);
}

function textAt(text: string, { start, end }: StrykerMutant['location']): string {
  const lines = text.split('\n').slice(start.line, end.line + 1);
  lines[lines.length - 1] = lines[lines.length - 1].slice(0, end.column);
  return lines.join('\n').slice(start.column);
}
