import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { CONTIGS, type Lane, LaneSimulator } from './simulate-lane.js';

export interface Workload {
  readonly files: readonly string[];
  /** An RGAList whose IDs are those that `samtools merge -r` takes from the file names. */
  readonly list: string;
  readonly reads: number;
}

export function samtools(...args: string[]): string {
  return execFileSync('samtools', args, { encoding: 'utf8' });
}

/** Makes inputs, all written by samtools, and keeps them for the next run. */
export class Workloads {
  constructor(
    readonly folder: string,
    /** In the usual workload. */
    readonly reads: number,
  ) {}

  async lanes(profile: Lane['profile'], lanes = 4, reads = this.reads): Promise<Workload> {
    const folder = join(this.folder, `${profile}-${lanes}-${reads}`);
    const pairs = Math.floor(reads / lanes / 2);
    const files = Array.from({ length: lanes }, (_, index) => join(folder, `lane${index + 1}.bam`));
    mkdirSync(folder, { recursive: true });
    for (const [index, file] of files.entries()) {
      if (!existsSync(`${file}.bai`)) await writeLane({ profile, lane: index + 1, lanes, pairs }, file);
    }
    return listed(files, join(folder, 'rg.tsv'), 2 * pairs * lanes);
  }

  async samLanes(): Promise<Workload> {
    const { files, list, reads } = await this.lanes('novaseq');
    const texts = files.map((file) => made(file.replace(/bam$/, 'sam'), ['view', '--no-PG', '-h', file]));
    return listed(texts, list.replace(/rg\.tsv$/, 'sam.tsv'), reads);
  }

  /** All novaseq reads in one file, named as if from one lane, so that samtools can give the same read group. */
  async oneLane(): Promise<Workload> {
    return this.lanes('novaseq', 1);
  }

  async chromosomes(): Promise<Workload> {
    const { files, list, reads } = await this.oneLane();
    const shardOf = (contig: string): string =>
      made(files[0].replace(/lane1\.bam$/, `${contig}.bam`), ['view', '--no-PG', '-b', files[0], contig]);
    return { files: CONTIGS.map(shardOf), list, reads };
  }
}

async function writeLane(lane: Lane, file: string): Promise<void> {
  const child = spawn('samtools', ['view', '--no-PG', '-b', '-@1', '-o', file, '-'], { stdio: ['pipe', 1, 2] });
  const [, [status]] = await Promise.all([
    pipeline(new LaneSimulator(lane).text(), child.stdin!),
    once(child, 'close'),
  ]);
  if (status !== 0) throw new Error(`samtools could not write ${file}`);
  samtools('index', file);
}

function made(file: string, [command, ...args]: string[]): string {
  if (existsSync(file)) return file;
  samtools(command, '-o', `${file}.part`, ...args);
  renameSync(`${file}.part`, file);
  return file;
}

function listed(files: string[], list: string, reads: number): Workload {
  const rows = files.map((file, index) => `${file}\tlane${index + 1}\tsample1\tlib1\tILLUMINA\n`);
  writeFileSync(list, `BAM\tID\tSM\tLB\tPL\n${rows.join('')}`);
  return { files, list, reads };
}
