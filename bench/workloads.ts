import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { dirname, join, parse, resolve } from 'node:path';
import { samtools, shell, writeBam, writeCram } from './samtools.js';
import { CONTIGS, type Lane, LaneSimulator } from './simulate-lane.js';
import { CRAM_CONTIGS, TiledCram } from './tile-cram.js';
import { TiledReads } from './tile-reads.js';

export interface Workload {
  readonly files: readonly string[];
  /** An RGAList whose IDs are those that `samtools merge -r` takes from the file names. */
  readonly list: string;
  readonly reads: number;
  /** The FASTA file, where the files are CRAM. */
  readonly reference?: string;
}

const USUAL_LANES = 4;
const SHARING_INPUTS = 40;
/** The ID of the one read group of the merged lanes. */
export const OLD_GROUP = 'old';

/** Makes the inputs, and keeps them for the next run. Their BAM and CRAM files are written by samtools. */
export class Workloads {
  readonly folder: string;

  /** `reads` are those of the usual simulated workload. */
  constructor(
    folder: string,
    readonly reads: number,
  ) {
    this.folder = resolve(folder);
  }

  async lanes(profile: Lane['profile'], lanes = USUAL_LANES, reads = this.reads): Promise<Workload> {
    const files = this.laneFiles(`${profile}-${lanes}-${reads}`, lanes);
    const pairs = Math.floor(reads / lanes / 2);
    for (const [index, file] of files.entries()) {
      await made(file, (part) => writeBam(new LaneSimulator({ profile, lane: index + 1, lanes, pairs }).text(), part));
      await made(`${file}.bai`, (part) => samtools('index', file, part));
    }
    return listed(files, 'rg.tsv', 2 * pairs * lanes);
  }

  /** A real file's reads, repeated to at least `megabytes` of SAM. */
  async tiled(file: string, megabytes: number): Promise<Workload> {
    const files = this.laneFiles(realName(file, megabytes), USUAL_LANES);
    const tiles = await TiledReads.of(file, USUAL_LANES, megabytes);
    for (const [index, lane] of files.entries()) await made(lane, (part) => writeBam(tiles.lane(index + 1), part));
    return listed(files, 'rg.tsv', tiles.reads);
  }

  /** A real file's mapped reads as CRAM, with a file for each lane or for each contig. */
  async tiledCram(file: string, megabytes: number, parts: 'lanes' | 'contigs'): Promise<Workload> {
    const folder = join(this.folder, realName(file, megabytes), 'cram');
    mkdirSync(folder, { recursive: true });
    const tiles = await TiledCram.of(file, USUAL_LANES, megabytes);
    const reference = await made(join(folder, 'genome.fa'), (part) => writeFileSync(part, tiles.genome(), 'latin1'));
    const lanes = Array.from({ length: USUAL_LANES }, (_, index) => index + 1);
    const texts =
      parts === 'lanes'
        ? lanes.map((lane) => [`lane${lane}`, tiles.text(CRAM_CONTIGS, lane)] as const)
        : CRAM_CONTIGS.map((contig) => [contig, tiles.text([contig])] as const);
    const files: string[] = [];
    for (const [name, text] of texts) {
      files.push(await made(join(folder, `${name}.cram`), (part) => writeCram(text, part, reference)));
    }
    return { ...listed(files, `${parts}.tsv`, tiles.reads), reference };
  }

  /** The reads of `tiled` in one SAM file, in a random order. */
  shuffled(file: string, megabytes: number): Promise<Workload> {
    return this.tiledInOne(file, megabytes, 'shuffled.sam', (tiles, part) =>
      writeFile(part, tiles.shuffled(), 'latin1'),
    );
  }

  /** The reads of `tiled` in one BAM file, with a read group for each lane. */
  groupedByLane(file: string, megabytes: number): Promise<Workload> {
    return this.tiledInOne(file, megabytes, 'by-lane.bam', (tiles, part) => writeBam(tiles.groupedByLane(), part));
  }

  /** The reads of `groupedByLane`, most of them with an HP tag of 1 or 2. */
  async phased(file: string, megabytes: number): Promise<Workload> {
    const { files, reads } = await this.groupedByLane(file, megabytes);
    const addTags = String.raw`awk '/^@/ || NR % 5 == 0 { print; next } { print $0 "\tHP:i:" 1 + NR % 5 % 2 }'`;
    const script = `samtools view -h --no-PG -x HP "$1" | ${addTags} | samtools view -b --no-PG -@2 -o "$0"`;
    const phased = await made(join(dirname(files[0]), 'phased.bam'), (part) => shell(script, part, files[0]));
    return listed([phased], 'phased.tsv', reads);
  }

  /** Inputs with the same header, as for a draft assembly. It has a tenth as many contigs as `reads`, with one read each. */
  async onManyContigs(): Promise<Workload & { contigs: number }> {
    const pairs = Math.ceil(this.reads / 10 / SHARING_INPUTS / 2);
    const contigs = 2 * pairs * SHARING_INPUTS;
    const files = this.laneFiles(`contigs-${contigs}`, SHARING_INPUTS);
    const header = Array.from({ length: contigs }, (_, contig) => `@SQ\tSN:scaffold_${contig}\tLN:1000000\n`).join('');
    const textOf = (lane: number): string[] => {
      const simulator = new LaneSimulator({ profile: 'novaseq', lane: lane + 1, lanes: SHARING_INPUTS, pairs });
      const lines = [...simulator.text()].join('').match(/^[^@].*\n/gm)!;
      const moved = lines.map((line, read) =>
        line.replace(/\tchr\d\t/, `\tscaffold_${read * SHARING_INPUTS + lane}\t`),
      );
      return ['@HD\tVN:1.6\tSO:coordinate\n', header, moved.join('')];
    };
    for (const [lane, file] of files.entries()) await made(file, (part) => writeBam(textOf(lane), part));
    return { ...listed(files, 'rg.tsv', contigs), contigs };
  }

  async samLanes(): Promise<Workload> {
    const { files, reads } = await this.lanes('novaseq');
    const asText = (file: string): Promise<string> => viewed(file.replace(/bam$/, 'sam'), '-h', file);
    return listed(await Promise.all(files.map(asText)), 'sam.tsv', reads);
  }

  /** The novaseq lanes in one file, with one read group for all. */
  async merged(): Promise<Workload> {
    const { files, list, reads } = await this.lanes('novaseq');
    const file = await made(join(dirname(list), 'merged.bam'), (part) => {
      const plain = `${part}.ubam`;
      samtools('merge', '--no-PG', '-f', '-u', '-Obam', plain, ...files);
      samtools('addreplacerg', '--no-PG', '-@2', '-r', `ID:${OLD_GROUP}\tSM:before`, '-Obam', '-o', part, plain);
      rmSync(plain);
    });
    await made(`${file}.bai`, (part) => samtools('index', file, part));
    return listed([file], 'merged.tsv', reads);
  }

  /** The novaseq lanes in one file, each with a read group of its own. */
  async mergedByLane(): Promise<Workload> {
    const { files, list, reads } = await this.lanes('novaseq');
    const file = await made(join(dirname(list), 'by-lane.bam'), (part) =>
      samtools('merge', '--no-PG', '-@2', '-r', '-f', '-Obam', part, ...files),
    );
    return listed([file], 'by-lane.tsv', reads);
  }

  async chromosomes(): Promise<Workload> {
    const { files, list, reads } = await this.merged();
    const shardOf = (contig: string): Promise<string> =>
      viewed(join(dirname(list), `${contig}.bam`), '-b', files[0], contig);
    return listed(await Promise.all(CONTIGS.map(shardOf)), 'chromosomes.tsv', reads);
  }

  /** The novaseq lanes, or the file that they were merged to, as CRAM. */
  async asCram({ files, list, reads }: Workload): Promise<Workload> {
    const lane = { profile: 'novaseq', lane: 1, lanes: USUAL_LANES, pairs: reads / USUAL_LANES / 2 } as const;
    const reference = await made(join(dirname(list), 'genome.fa'), (part) =>
      writeFileSync(part, new LaneSimulator(lane).genome()),
    );
    const convert = (file: string): Promise<string> =>
      viewed(file.replace(/bam$/, 'cram'), '-C', '-T', reference, file);
    return { ...listed(await Promise.all(files.map(convert)), `cram-${parse(list).base}`, reads), reference };
  }

  private async tiledInOne(
    file: string,
    megabytes: number,
    name: string,
    write: (tiles: TiledReads, part: string) => Promise<void>,
  ): Promise<Workload> {
    const folder = join(this.folder, realName(file, megabytes));
    mkdirSync(folder, { recursive: true });
    const tiles = await TiledReads.of(file, USUAL_LANES, megabytes);
    return listed([await made(join(folder, name), (part) => write(tiles, part))], `${name}.tsv`, tiles.reads);
  }

  private laneFiles(name: string, lanes: number): string[] {
    mkdirSync(join(this.folder, name), { recursive: true });
    return Array.from({ length: lanes }, (_, index) => join(this.folder, name, `lane${index + 1}.bam`));
  }
}

/** The name of the folder for a real file's workloads. It changes when the file's contents do. */
export function realName(file: string, megabytes: number): string {
  const digest = createHash('md5').update(readFileSync(file)).digest('hex').slice(0, 8);
  return `real-${parse(file).name}-${digest}-${megabytes}`;
}

/** Makes a file unless it exists. It has a temporary name until it is complete. */
export async function made(file: string, make: (part: string) => unknown): Promise<string> {
  if (existsSync(file)) return file;
  await make(`${file}.part`);
  renameSync(`${file}.part`, file);
  return file;
}

function viewed(file: string, ...args: string[]): Promise<string> {
  return made(file, (part) => samtools('view', '--no-PG', '-@2', '-o', part, ...args));
}

function listed(files: string[], name: string, reads: number): Workload {
  const list = join(dirname(files[0]), name);
  const rows = files.map((file) => `${file}\t${parse(file).name}\tsample1\tlib1\tILLUMINA\n`);
  writeFileSync(list, `BAM\tID\tSM\tLB\tPL\n${rows.join('')}`);
  return { files, list, reads };
}
