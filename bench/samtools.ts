import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { pipeline } from 'node:stream/promises';

export const ENVIRONMENT = {
  ...process.env,
  // Otherwise samtools would look for a CRAM's reference on the network.
  REF_PATH: '/nonexistent',
  // Node reads this file of certificates at every start, which has nothing to do with the work.
  NODE_EXTRA_CA_CERTS: undefined,
};

export function samtools(...args: string[]): string {
  return execFileSync('samtools', args, { encoding: 'utf8', env: ENVIRONMENT });
}

/** Gives `take` each line that samtools prints, with a character for each byte. */
export async function forEachLine(args: string[], take: (line: string) => void): Promise<void> {
  const child = spawn('samtools', args, { stdio: ['ignore', 'pipe', 'inherit'], env: ENVIRONMENT });
  const lines = createInterface(child.stdout.setEncoding('latin1')).on('line', take);
  const [[status]] = await Promise.all([once(child, 'close'), once(lines, 'close')]);
  if (status !== 0) throw new Error(`samtools ${args.join(' ')} failed`);
}

/** Takes SAM in pieces, with a character for each byte. */
export async function writeBam(text: Iterable<string>, file: string): Promise<void> {
  const child = spawn('samtools', ['view', '--no-PG', '-b', '-@2', '-o', file, '-'], { stdio: ['pipe', 1, 2] });
  const [, [status]] = await Promise.all([
    pipeline(text, child.stdin!.setDefaultEncoding('latin1')),
    once(child, 'close'),
  ]);
  if (status !== 0) throw new Error(`samtools could not write ${file}`);
}
