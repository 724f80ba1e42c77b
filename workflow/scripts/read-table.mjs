// Prints a cohort's units or a list's rows as JSON, so that the workflow reads tables as the command does.
// usage: read-table.mjs list FILE | read-table.mjs cohort FILE OUT_DIR [per-sample]
import { planCohort, readList } from '../../dist/index.js';

const [kind, path, outDir, perSample] = process.argv.slice(2);
try {
  // The command itself judges PI, by its own options.
  const table =
    kind === 'list'
      ? await readList(path, { ignorePI: true })
      : await planCohort({ config: path, outDir, perSample: perSample !== undefined });
  console.log(JSON.stringify(table));
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
