// npm run bench -- [--runs 3] [--threads 2] [--reads 2000000] [--dir DIR] [--real FILE.bam]... [NAME]...
import { mkdirSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { type Contest, Contests } from './contests.js';
import { type Cost, inspect, isInstalled, measure, median } from './measure.js';
import { libraryRate, serialRate } from './rates.js';
import { samtools, Workloads } from './workloads.js';

const { values: options, positionals: names } = parseArgs({
  allowPositionals: true,
  options: {
    runs: { type: 'string', default: '3' },
    threads: { type: 'string', default: '2' },
    reads: { type: 'string', default: '2000000' },
    dir: { type: 'string', default: join(tmpdir(), 'mergebam-bench') },
    real: { type: 'string', multiple: true, default: [] },
  },
});
const [runs, threads] = [Number(options.runs), Number(options.threads)];
const workloads = new Workloads(options.dir, Number(options.reads));
const contests = new Contests(workloads, threads);
const rates: Record<string, [string, () => Promise<number>]> = {
  serial: ['The serial part alone, 4 inputs', async () => serialRate(await workloads.lanes('novaseq'))],
  library: ['SamFileReader, flag and position', async () => libraryRate(await workloads.oneLane(), threads)],
};

function printRow(...cells: string[]): void {
  console.log(`| ${cells.join(' | ')} |`);
}

function printHeading(...cells: string[]): void {
  console.log();
  printRow(...cells);
  printRow(...cells.map(() => '---'));
}

/** A first run of each tool, which is not timed, fills the page cache and gives the output that is checked. */
async function run({ title, reads, commands }: Contest): Promise<void> {
  const contents = [];
  for (const command of commands) {
    measure(command, true);
    contents.push(await inspect(command.output));
    if (contents.at(-1)?.reads !== reads) throw new Error(`${title}: ${command.tool} did not write ${reads} records`);
  }
  if (contents[0].checksum !== contents[1].checksum) throw new Error(`${title}: our records differ from samtools'`);
  const rounds = Array.from({ length: runs }, () => commands.map((command) => measure(command, false)));
  const middle = (tool: number, what: keyof Cost): number => median(rounds.map((round) => round[tool][what]));
  for (const [tool, command] of commands.entries()) {
    rmSync(command.output, { force: true });
    printRow(
      tool === 0 ? title : '',
      command.tool,
      middle(tool, 'wallSeconds').toFixed(2),
      middle(tool, 'cpuSeconds').toFixed(2),
      middle(tool, 'peakMegabytes').toFixed(0),
      (contents[tool].bytes / 1e6).toFixed(1),
      `${(middle(1, 'wallSeconds') / middle(tool, 'wallSeconds')).toFixed(2)}x`,
      (contents[tool].bytes / contents[1].bytes).toFixed(3),
    );
  }
}

const known = [...Object.keys(contests.all), ...Object.keys(rates)];
const chosen = names.length + options.real.length > 0 ? names : known;
if (!chosen.every((name) => known.includes(name))) throw new Error(`Choose from: ${known.join(' ')}`);
if (!['samtools', 'time'].every(isInstalled)) throw new Error('The benchmark needs samtools and GNU time on PATH.');
mkdirSync(options.dir, { recursive: true });

const versions = `Node ${process.versions.node}, ${samtools('--version').split('\n')[0]}`;
console.log(`${cpus().length} cores of ${cpus()[0].model}, ${versions}, ${threads} threads, median of ${runs} runs`);
printHeading('Work', 'Tool', 'Wall s', 'CPU s', 'Peak MB', 'Output MB', 'Speed', 'Size');
for (const name of chosen) if (name in contests.all) await run(await contests.all[name]());
for (const file of options.real) await run(await contests.recompressed(file));

printHeading('Part', 'Million records a second');
for (const [title, rate] of chosen.filter((name) => name in rates).map((name) => rates[name])) {
  const results: number[] = [];
  while (results.length < runs) results.push(await rate());
  printRow(title, (median(results) / 1e6).toFixed(1));
}
