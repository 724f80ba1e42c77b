// Builds the package while npm installs it. Some installs leave out the compilers, such as `npm ci --omit=dev`
// and a global install. In that case it builds in a temporary copy, where it installs them.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { wrongDependencies } from './locked-dependencies.js';

const SOURCES = ['package.json', 'package-lock.json', 'tsconfig.json', 'rollup.config.js', 'scripts', 'src'];

function npm(args, cwd) {
  return spawnSync('npm', args, { cwd, stdio: ['ignore', 2, 2], shell: process.platform === 'win32' }).status === 0;
}

function buildInCopy() {
  const copy = mkdtempSync(join(tmpdir(), 'mergebam-build-'));
  // The settings of the outer install reach the inner one through the environment.
  const here = ['--global=false', '--location=project', `--prefix=${copy}`];
  try {
    for (const name of SOURCES) cpSync(name, join(copy, name), { recursive: true });
    if (!npm(['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', ...here], copy)) return false;
    if (!npm(['run', 'build', ...here], copy)) return false;
    cpSync(join(copy, 'dist'), 'dist', { recursive: true });
    // A global install leaves out the runtime dependencies too, and npm does not fetch those that should be bundled.
    for (const { path } of wrongDependencies('.')) {
      rmSync(path, { recursive: true, force: true });
      cpSync(join(copy, path), path, { recursive: true });
    }
    return true;
  } finally {
    rmSync(copy, { recursive: true, force: true });
  }
}

/** npm would link the global package to its own temporary clone, delete that, and report success. */
function isUnlinkableGitInstall() {
  const { npm_config_global, npm_config_location, npm_config_install_links, _PACOTE_NO_PREPARE_ } = process.env;
  const isGlobal = npm_config_global === 'true' || npm_config_location === 'global';
  return isGlobal && _PACOTE_NO_PREPARE_ !== undefined && npm_config_install_links !== 'true';
}

if (isUnlinkableGitInstall()) {
  console.error('ERROR: To install mergeBam globally from git, run the same command with --install-links.');
  process.exitCode = 1;
} else if (!(existsSync('node_modules/assemblyscript') ? npm(['run', 'build']) : buildInCopy())) {
  process.exitCode = 1;
}
