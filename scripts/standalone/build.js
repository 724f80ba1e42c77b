// Writes mergeBam as one executable: a copy of Node, with the command, its workers and its WebAssembly inside.
// usage: npm run build:standalone -- PATH
import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import bundles from '../../rollup.config.js';

const HERE = dirname(fileURLToPath(import.meta.url));
const ROOT = join(HERE, '../..');
const NODE = join(HERE, `node_modules/node-linux-${process.arch}`);
/** The mark in Node's executable that tells it to run what was injected. */
const FUSE = 'NODE_SEA_FUSE_fce680ab2cc467b6e072b8b5df1996b2';

/** Every entry of the usual build but the command's own is the script of a thread. */
const WORKERS = Object.fromEntries(
  bundles.flatMap(({ input }) => Object.entries(input)).filter(([name]) => name !== 'start'),
);

const EMBEDDED_FILES = {
  name: 'embedded files',
  setup(build) {
    build.onResolve({ filter: /\/package-files\.js$/ }, () => ({
      path: join(ROOT, 'dist/cli/standalone/embedded-files.js'),
    }));
  },
};

function refuse(message) {
  console.error(`ERROR: ${message}`);
  process.exit(1);
}

/** Bundles each entry with its static and dynamic imports. Returns the folders of the packages that were included. */
async function bundle(folder) {
  const { build } = await import('esbuild');
  const { metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: { ...WORKERS, main: 'dist/cli/standalone/main.js' },
    outdir: folder,
    bundle: true,
    platform: 'node',
    format: 'cjs',
    // An embedded script has no URL and can import nothing, so code that needs either must fail the build.
    supported: { 'dynamic-import': false },
    logOverride: { 'empty-import-meta': 'error' },
    plugins: [EMBEDDED_FILES],
    metafile: true,
  });
  const packages = Object.keys(metafile.inputs).flatMap(
    (path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? [],
  );
  return [...new Set(packages)].sort().map((path) => resolve(ROOT, path));
}

function licenceOf(folder) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  return `=== ${name} ${version} ===\n\n${file ? readFileSync(join(folder, file), 'utf8') : `Licence: ${license}\n`}`;
}

/** Writes the blob that is injected into Node's executable, and returns its path. */
function makeBlob(folder, packages) {
  writeFileSync(join(folder, 'licences.txt'), [ROOT, NODE, ...packages].map(licenceOf).join('\n'));
  const modules = readdirSync(join(ROOT, 'dist')).filter((name) => name.endsWith('.wasm'));
  const scripts = Object.keys(WORKERS).map((name) => `${name}.js`);
  const assets = Object.fromEntries([
    ['package.json', join(ROOT, 'package.json')],
    ...modules.map((name) => [name, join(ROOT, 'dist', name)]),
    ...[...scripts, 'licences.txt'].map((name) => [name, name]),
  ]);
  const config = { main: 'main.js', output: 'blob', disableExperimentalSEAWarning: true, assets };
  writeFileSync(join(folder, 'config.json'), JSON.stringify(config));
  execFileSync(join(NODE, 'bin/node'), ['--experimental-sea-config', 'config.json'], { cwd: folder, stdio: 'pipe' });
  return join(folder, 'blob');
}

function writeExecutable(path, blob) {
  copyFileSync(join(NODE, 'bin/node'), path);
  chmodSync(path, 0o755);
  // postject prints harmless warnings about Node's sections, so its output is shown only if it fails.
  const postject = [join(HERE, 'node_modules/.bin/postject'), path, 'NODE_SEA_BLOB', blob, '--sentinel-fuse', FUSE];
  execFileSync(process.execPath, postject, { encoding: 'utf8', stdio: 'pipe' });
}

if (process.argv.length !== 3) refuse('Name the file to write: npm run build:standalone -- PATH');
// npm runs scripts in the package's folder, and says in INIT_CWD where the user is.
const target = resolve(process.env.INIT_CWD ?? '.', process.argv[2]);
if (statSync(target, { throwIfNoEntry: false })?.isDirectory()) refuse(`${target} is a folder. Name a file in it.`);
if (process.platform !== 'linux') refuse('The standalone file is built on Linux, for Linux.');

const install = ['ci', '--ignore-scripts', '--include=optional', '--no-audit', '--no-fund', '--prefix', HERE];
execFileSync('npm', install, { stdio: 'inherit' });
if (!existsSync(NODE)) refuse(`npm installed no Node for ${process.arch}. The standalone file is for x64 and arm64.`);

mkdirSync(dirname(target), { recursive: true });
// The file is built next to the target, so that a rename can replace a copy that is running.
const scratch = mkdtempSync(join(dirname(target), '.standalone-'));
try {
  writeExecutable(join(scratch, 'mergeBam'), makeBlob(scratch, await bundle(scratch)));
  renameSync(join(scratch, 'mergeBam'), target);
} finally {
  rmSync(scratch, { recursive: true });
}
console.log(`Wrote ${target}`);
