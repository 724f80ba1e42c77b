// Fails unless a package has the dependency versions that were tested. It runs before `npm pack`, which would bundle
// whatever it finds in node_modules, even nothing.
// usage: node scripts/check-dependencies.js PACKAGE_FOLDER
import { resolve } from 'node:path';
import { wrongDependencies } from './locked-dependencies.js';

const folder = process.argv[2];
const [wrong] = wrongDependencies(folder);
if (wrong) {
  const state = wrong.found ? `has version ${wrong.found}` : 'is missing';
  console.error(
    `ERROR: ${resolve(folder, wrong.path)} ${state}, but package-lock.json requires version ${wrong.locked}. ` +
      'Run npm ci, and then pack again.',
  );
  process.exitCode = 1;
}
