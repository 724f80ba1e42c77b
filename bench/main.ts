// npm run bench -- [OPTION]... [ROW]...   docs/performance.md describes the options.
import { mkdirSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Commands } from './contests/commands.js';
import { libraryPrograms } from './contests/library.js';
import { merges } from './contests/merges.js';
import { realFigures, realMerge } from './contests/real-reads.js';
import { repairs } from './contests/repairs.js';
import { isInstalled, median } from './measure.js';
import { libraryRate, mainThreadShare, serialRate } from './rates.js';
import { type Contest, type Figure, type Outcome, runContest } from './run-contest.js';
import { samtools } from './samtools.js';
import { printContest, printContestHeading, printHeading, printRow } from './tables.js';
import { type Workload, Workloads } from './workloads.js';

const { values: options, positionals: names } = parseArgs({
  allowPositionals: true,
  options: {
    runs: { type: 'string', default: '3' },
    threads: { type: 'string', default: '2' },
    reads: { type: 'string', default: '2000000' },
    dir: { type: 'string', default: join(tmpdir(), 'mergebam-bench') },
    real: { type: 'string', multiple: true, default: [] },
    megabytes: { type: 'string', default: '500' },
    samtoolsLevel: { type: 'string', multiple: true, default: [] },
    prepare: { type: 'boolean', default: false },
  },
});
const [runs, threads, reads, megabytes] = (['runs', 'threads', 'reads', 'megabytes'] as const).map((name) => {
  if (!/^[1-9]\d*$/.test(options[name])) throw new Error(`--${name} must be a whole number from 1.`);
  return Number(options[name]);
});
const workloads = new Workloads(options.dir, reads);
const outputs = join(workloads.folder, 'outputs');
const commands = new Commands(outputs, threads);
const contests = {
  ...merges(workloads, commands),
  ...repairs(workloads, commands),
  ...libraryPrograms(workloads, commands),
};

/** The figure of a single part, which has no peer. */
interface Part {
  readonly label: string;
  measure(): Promise<number>;
}

const parts: Record<string, Part> = {
  serial: {
    label: 'The serial part alone, 4 inputs: million records a second',
    measure: async () => (await serialRate(await workloads.lanes('novaseq'))) / 1e6,
  },
  mainThread: mainThreadPart('simulated novaseq', () => workloads.lanes('novaseq')),
  library: {
    label: 'Library: million records a second, reading flag and position',
    measure: async () => (await libraryRate(await workloads.merged(), threads)) / 1e6,
  },
};

const known = [...Object.keys(contests), ...Object.keys(parts)];
const chosen = names.includes('all') || names.length + options.real.length === 0 ? known : names;
if (!chosen.every((name) => known.includes(name))) throw new Error(`Choose from: all ${known.join(' ')}`);
if (!['samtools', 'time'].every(isInstalled)) throw new Error('The benchmark needs samtools and GNU time on PATH.');

// All workloads are made first, so that nothing else runs beside a timed command.
const real: Contest[] = [];
for (const file of options.real) {
  real.push(realMerge(commands, file, await workloads.tiled(file, megabytes), options.samtoolsLevel));
}
const simulated: Contest[] = [];
for (const name of chosen) if (name in contests) simulated.push(await contests[name]());
if (!options.prepare) await runAll();

async function runAll(): Promise<void> {
  const versions = `Node ${process.versions.node}, ${samtools('--version').split('\n')[0]}`;
  console.log(`${cpus().length} cores of ${cpus()[0].model}, ${versions}, ${threads} threads, median of ${runs} runs`);
  printContestHeading();
  const figures = realFigures(await runRows(real));
  for (const row of await runRows(simulated)) figures.push(...(row.figures?.(row.outcome) ?? []));
  for (const { title, work } of real)
    figures.push(await measurePart(mainThreadPart(title, () => Promise.resolve(work))));
  for (const name of chosen) if (name in parts) figures.push(await measurePart(parts[name]));
  printHeading('Figure', 'Value');
  for (const figure of figures) printRow(...figure);
}

/** A row that fails is reported and sets the status, and the others still run. */
async function runRows(rows: readonly Contest[]): Promise<(Contest & { outcome: Outcome })[]> {
  const finished = [];
  for (const contest of rows) {
    mkdirSync(outputs, { recursive: true });
    try {
      const outcome = await runContest(contest, runs);
      printContest(contest.runsOnce && runs > 1 ? `${contest.title} (one run)` : contest.title, outcome);
      finished.push({ ...contest, outcome });
    } catch (error) {
      printRow(contest.title, 'FAILED');
      console.error(error);
      process.exitCode = 1;
    }
    rmSync(outputs, { recursive: true });
  }
  return finished;
}

function mainThreadPart(title: string, workload: () => Promise<Workload>): Part {
  return {
    label: `Main thread with \`--index --md5\`, ${title}: percent of all CPU time`,
    measure: async () => mainThreadShare(await workload(), join(workloads.folder, 'main-thread.bam')),
  };
}

async function measurePart({ label, measure }: Part): Promise<Figure> {
  const results: number[] = [];
  while (results.length < runs) results.push(await measure());
  return [label, median(results).toFixed(1)];
}
