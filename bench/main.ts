// npm run bench -- [OPTION]... [GROUP or ROW]...   bench/README.md describes the options.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join, parse } from 'node:path';
import { parseArgs } from 'node:util';
import { packageVersion } from '../dist/base/support/package-files.js';
import { barChart } from './chart.js';
import { Commands } from './contests/commands.js';
import { DuplicateContests } from './contests/duplicates.js';
import { type Group, groupsOf } from './contests/groups.js';
import { RealReads } from './contests/real-reads.js';
import { type MainThreadRow, MANY_THREADS, measureMainThread } from './main-thread.js';
import { isInstalled } from './measure.js';
import { type Contest, type Figure, type Outcome, runContest, speedOver } from './run-contest.js';
import { samtoolsVersions, useLibraries, useSamtools } from './samtools.js';
import * as tables from './tables.js';
import { Workloads } from './workloads.js';

const MAIN_THREAD = 'mainThread';
/** The main thread's share is measured on larger inputs, so that the start of the program does not dominate it. */
const MAIN_THREAD_SCALE = 4;

const { values: options, positionals: names } = parseArgs({
  allowPositionals: true,
  options: {
    runs: { type: 'string', default: '3' },
    threads: { type: 'string', default: '2' },
    reads: { type: 'string', default: '2000000' },
    dir: { type: 'string', default: join(tmpdir(), 'mergebam-bench') },
    real: { type: 'string', multiple: true, default: [] },
    megabytes: { type: 'string', default: '500' },
    samtools: { type: 'string' },
    libraries: { type: 'string' },
    samtoolsLevel: { type: 'string', multiple: true, default: [] },
    chart: { type: 'string' },
    countOnly: { type: 'boolean', default: false },
    prepare: { type: 'boolean', default: false },
  },
});
const [runs, threads, reads, megabytes] = (['runs', 'threads', 'reads', 'megabytes'] as const).map((name) => {
  if (!/^[1-9]\d*$/.test(options[name])) throw new Error(`--${name} must be a whole number from 1.`);
  return Number(options[name]);
});
const workloads = new Workloads(options.dir, reads);
if (options.samtools) useSamtools(options.samtools, join(workloads.folder, 'bin'));
if (options.libraries) useLibraries(options.libraries);
if (!['samtools', 'time'].every(isInstalled)) throw new Error('The benchmark needs samtools and GNU time on PATH.');

const outputs = join(workloads.folder, `outputs-${process.pid}`);
const commands = new Commands(outputs, threads);
const duplicates = new DuplicateContests(workloads, commands, options.real, megabytes);
const groups = groupsOf(
  workloads,
  commands,
  new RealReads(workloads, commands, options.real, megabytes),
  duplicates,
  options.samtoolsLevel,
);
const rowNames = groups.flatMap(({ rows }) => Object.keys(rows));
const known = ['all', ...groups.map(({ name }) => name), MAIN_THREAD, ...rowNames];
if (!names.every((name) => known.includes(name))) throw new Error(`Choose from: ${known.join(' ')}`);
const isChosen = (...words: string[]): boolean =>
  names.length === 0 || [...words, 'all'].some((word) => names.includes(word));

// All workloads are made first, so that nothing else runs beside a timed command.
const chosen = new Map<Group, Contest[]>();
for (const group of groups) {
  const contests = [];
  for (const [name, make] of Object.entries(group.rows)) if (isChosen(group.name, name)) contests.push(await make());
  if (contests.length > 0) chosen.set(group, contests);
  else if (names.includes(group.name)) throw new Error(`The group ${group.name} needs at least one --real file.`);
}
if (options.chart && ![...chosen.keys()].some(({ isCharted }) => isCharted)) {
  throw new Error('--chart needs the group merge, and at least one --real file.');
}
const mainThreadRows = isChosen(MAIN_THREAD) ? await prepareMainThread() : [];

if (!options.prepare) {
  const machine = `${cpus().length} cores of ${cpus()[0].model}`;
  console.log(`mergeBam ${packageVersion()} on Node ${process.versions.node}, against ${samtoolsVersions()}.`);
  console.log(`${machine}, ${threads} threads, ${runs > 1 ? `medians of ${runs} runs` : 'one run'}.`);
  for (const [group, contests] of chosen) await runGroup(group, contests);
  if (mainThreadRows.length > 0) await runMainThread(mainThreadRows);
}

async function runGroup(group: Group, contests: readonly Contest[]): Promise<void> {
  console.log(`\n### ${group.heading}`);
  tables.printContestHeading(group.hasMeans ? 'Input' : 'Task');
  const outcomes = new Map<string, Outcome>();
  const figures: Figure[] = [];
  for (const contest of contests) {
    await runRow(contest.title, async () => {
      const outcome = await runContest({ countsOnly: options.countOnly, ...contest }, runs);
      tables.printContest(contest.runsOnce && runs > 1 ? `${contest.title} (one run)` : contest.title, outcome);
      outcomes.set(contest.title, outcome);
      figures.push(...(contest.figures?.(outcome) ?? []));
    });
  }
  // A mean or a chart without the rows that failed would mislead.
  if (group.hasMeans && outcomes.size === contests.length) {
    tables.printMeans([...outcomes.values()]);
    if (group.isCharted && options.chart) writeFileSync(options.chart, chartOf(outcomes));
  }
  if (figures.length > 0) tables.printHeading('Figure', 'Value');
  for (const figure of figures) tables.printRow(...figure);
}

function chartOf(outcomes: ReadonlyMap<string, Outcome>): string {
  return barChart(
    `Speed of mergeBam when it merges four lanes of real reads on ${threads} threads`,
    `Compared with ${samtoolsVersions()}. A longer bar is faster.`,
    'samtools merge',
    [...outcomes].map(([label, { ours, peer }]) => ({ label, speed: speedOver(ours, peer) })),
    { label: 'Geometric mean', speed: tables.meanOf([...outcomes.values()], speedOver) },
  );
}

async function prepareMainThread(): Promise<MainThreadRow[]> {
  const rows: MainThreadRow[] = [{ title: 'simulated novaseq', work: await workloads.lanes('novaseq'), hasPeer: true }];
  for (const file of options.real) {
    const work = await workloads.tiled(file, MAIN_THREAD_SCALE * megabytes);
    rows.push({ title: parse(file).name, work, hasPeer: false });
  }
  for (const { title, work } of await duplicates.libraries())
    rows.push({ title: `${title}, with --markDuplicates`, work, hasPeer: false, marksDuplicates: true });
  return rows;
}

async function runMainThread(rows: readonly MainThreadRow[]): Promise<void> {
  console.log(`\n### The main thread, with \`--index\` on ${MANY_THREADS} threads`);
  tables.printMainThreadHeading();
  const onManyThreads = new Commands(outputs, MANY_THREADS);
  for (const row of rows) {
    await runRow(row.title, async () =>
      tables.printMainThread(row.title, await measureMainThread(onManyThreads, row, runs)),
    );
  }
}

/** A row that fails is reported and sets the exit status, and the other rows still run. */
async function runRow(title: string, run: () => Promise<void>): Promise<void> {
  mkdirSync(outputs, { recursive: true });
  try {
    await run();
  } catch (error) {
    tables.printRow(title, 'FAILED');
    console.error(error);
    process.exitCode = 1;
  }
  rmSync(outputs, { recursive: true });
}
