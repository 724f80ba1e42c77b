import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/**
 * Gathers the targets of every file in targets/. Such a file exports `targets({ folder, realFiles })`, which gives
 * them by name: `folder` is for scratch files, and `realFiles` are the paths of BAM files to draw cases from.
 * A target runs one random case, throws on a finding, and tells whether the input was accepted.
 */
export async function loadTargets(realFiles = []) {
  const folder = mkdtempSync(join(tmpdir(), 'mergebam-fuzz-'));
  const all = {};
  for (const file of readdirSync(new URL('targets', import.meta.url)).sort()) {
    const { targets } = await import(`./targets/${file.replace(/\.ts$/, '')}.ts`);
    Object.assign(all, await targets({ folder, realFiles }));
  }
  return { all, close: () => rmSync(folder, { recursive: true }) };
}
