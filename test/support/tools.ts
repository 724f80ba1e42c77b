import { spawnSync } from 'node:child_process';

/** Tests that need an absent tool are skipped, unless MERGEBAM_REQUIRE_TOOLS makes its absence a failure. */
function isInstalled(command) {
  const found = spawnSync('sh', ['-c', 'command -v "$0"', command]).status === 0;
  if (!found && process.env.MERGEBAM_REQUIRE_TOOLS) throw new Error(`${command} is required, and is not on PATH`);
  return found;
}

export const hasSamtools = isInstalled('samtools');
export const hasPicard = isInstalled('PicardCommandLine');
export const hasPython = isInstalled('python3');
export const hasScript = process.platform === 'linux' && isInstalled('script');
export const hasAcl = process.platform === 'linux' && isInstalled('setfacl');

/** Runs samtools and gives its output as bytes. Throws if it fails. */
export function samtoolsBytes(args, options = {}) {
  const run = spawnSync('samtools', args, { maxBuffer: 2 ** 30, ...options });
  if (run.status !== 0) throw new Error(`samtools ${args.join(' ')}: ${run.error ?? run.stderr}`);
  return run.stdout;
}

export function samtools(args, options = {}) {
  return samtoolsBytes(args, options).toString('latin1');
}
