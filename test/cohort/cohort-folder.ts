import { runCohort } from '../../dist/index.js';

/** Runs a cohort in this process, from rows of a sample and a path. Gives its units. */
export async function cohort(at, rows, options = {}) {
  const config = at.write('samples.tsv', rows.map((row) => `${row.replace(' ', '\t')}\tKCG\n`).join(''));
  return (await runCohort({ config, outDir: at.path('out'), threads: 1, ...options })).units;
}

export const statusesOf = (units) => units.map(({ status }) => status);

export const readsIn = async (at, name) => (await at.read(name)).records.length;
