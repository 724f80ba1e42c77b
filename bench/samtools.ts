import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { accessSync, constants, existsSync, mkdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { pipeline } from 'node:stream/promises';

/** The environment of every command that the benchmark runs. */
export const ENVIRONMENT: NodeJS.ProcessEnv = {
  ...process.env,
  // Otherwise samtools would look for a CRAM's reference on the network.
  REF_PATH: '/nonexistent',
  // Node reads this file of certificates at every start, which has nothing to do with the work.
  NODE_EXTRA_CA_CERTS: undefined,
};

/** Puts `program` first on PATH through a link in `folder`, so that mergeBam uses the same samtools for CRAM. */
export function useSamtools(program: string, folder: string): void {
  accessSync(program, constants.X_OK);
  mkdirSync(folder, { recursive: true });
  rmSync(join(folder, 'samtools'), { force: true });
  symlinkSync(resolve(program), join(folder, 'samtools'));
  prepend('PATH', folder);
}

/** Makes samtools load its shared libraries, such as a newer libdeflate, from `folder`. */
export function useLibraries(folder: string): void {
  accessSync(folder);
  prepend('LD_LIBRARY_PATH', resolve(folder));
}

function prepend(variable: string, folder: string): void {
  ENVIRONMENT[variable] = [folder, ENVIRONMENT[variable]].filter(Boolean).join(delimiter);
}

/** The versions of samtools, of htslib, and of the libdeflate that samtools really loads. */
export function samtoolsVersions(): string {
  const text = samtools('--version');
  const [own, htslib] = text.split('\n');
  const loaded = /libdeflate\S* => (\/\S+)/.exec(outputOf('ldd "$(command -v samtools)"'))?.[1];
  const builtIn = text.includes('libdeflate=yes') ? 'a built-in libdeflate' : 'no libdeflate';
  return `${own} with ${htslib.replace('Using ', '')} and ${loaded ? `libdeflate ${versionOf(loaded)}` : builtIn}`;
}

/** libdeflate cannot report its version, so it is taken from the pkg-config file or from Debian's package list. */
function versionOf(library: string): string {
  const description = join(dirname(library), 'pkgconfig', 'libdeflate.pc');
  if (existsSync(description)) return /^Version: *(\S+)/m.exec(readFileSync(description, 'utf8'))?.[1] ?? library;
  const query = 'dpkg-query -W -f \'${Version}\' "$(dpkg -S "$(realpath "$0")" | cut -d: -f1)"';
  return outputOf(query, library) || `from ${library}`;
}

function outputOf(script: string, ...args: string[]): string {
  return spawnSync('sh', ['-c', script, ...args], { encoding: 'utf8', env: ENVIRONMENT }).stdout;
}

/** Runs a script in bash, with `args` from $0 on. */
export function shell(script: string, ...args: string[]): void {
  execFileSync('bash', ['-o', 'pipefail', '-c', script, ...args], { env: ENVIRONMENT });
}

export function samtools(...args: string[]): string {
  return execFileSync('samtools', args, { encoding: 'utf8', env: ENVIRONMENT, maxBuffer: Infinity });
}

/** Calls `take` with each line that samtools prints. Each character of a line stands for one byte. */
export async function forEachLine(args: string[], take: (line: string) => void): Promise<void> {
  const child = spawn('samtools', args, { stdio: ['ignore', 'pipe', 'inherit'], env: ENVIRONMENT });
  const lines = createInterface(child.stdout.setEncoding('latin1')).on('line', take);
  const [[status]] = await Promise.all([once(child, 'close'), once(lines, 'close')]);
  if (status !== 0) throw new Error(`samtools ${args.join(' ')} failed`);
}

/** Converts pieces of SAM text to a BAM file. Each character stands for one byte. */
export function writeBam(text: Iterable<string>, file: string): Promise<void> {
  return convert(text, file, ['-b']);
}

export function writeCram(text: Iterable<string>, file: string, reference: string): Promise<void> {
  return convert(text, file, ['-O', 'cram,version=3.0', '-T', reference]);
}

async function convert(text: Iterable<string>, file: string, format: string[]): Promise<void> {
  const child = spawn('samtools', ['view', '--no-PG', ...format, '-@2', '-o', file, '-'], {
    stdio: ['pipe', 1, 2],
    env: ENVIRONMENT,
  });
  const [, [status]] = await Promise.all([
    pipeline(text, child.stdin!.setDefaultEncoding('latin1')),
    once(child, 'close'),
  ]);
  if (status !== 0) throw new Error(`samtools could not write ${file}`);
}
