import { join, parse } from 'node:path';
import type { Command } from '../measure.js';
import type { Contest } from '../run-contest.js';
import type { Workload, Workloads } from '../workloads.js';
import { type Commands, type Contests, intoFolder } from './commands.js';
import { realCram } from './real-cram.js';

/** The total memory of a sort, in MiB. The first holds the default workload whole, and the second makes it spill. */
export const SORT_MEMORY = { ample: 2048, scarce: 128 };

/** Tasks on real reads. Each file is repeated to `megabytes` of SAM, and gives a row named `group:file`. */
export class RealReads {
  constructor(
    private readonly workloads: Workloads,
    private readonly commands: Commands,
    readonly files: readonly string[],
    private readonly megabytes: number,
  ) {}

  /** samtools also runs at each of `otherLevels`. */
  merges(otherLevels: readonly string[]): Contests {
    const { commands } = this;
    return this.rows('merge', async (title, file) => {
      const work = await this.workloads.tiled(file, this.megabytes);
      const atLevel = (level: string): Command =>
        commands.samtoolsMerge(work, ['-r', `-l${level}`], 'bam', `samtools merge -l${level}`);
      return { ...commands.mergeLanes(title, work), others: otherLevels.map(atLevel) };
    });
  }

  sorts(group: string, mebibytes: number): Contests {
    const { commands } = this;
    return this.rows(group, async (title, file) => {
      const work = await this.workloads.shuffled(file, this.megabytes);
      // samtools takes the memory of each thread, and we take the total.
      const start = ['samtools', 'sort', `-@${commands.threads}`, `-m${Math.floor(mebibytes / commands.threads)}M`];
      const words = (output: string): string[] => [
        ...start,
        '-T',
        join(commands.folder, 'run'),
        '-o',
        output,
        ...work.files,
      ];
      const peer = commands.of('samtools sort', 'bam', words);
      return { title, work, ours: this.sort(work, mebibytes), peer, hasSameOrder: true };
    });
  }

  /** Compares our sort of the first file with our own sort of a tenth as many reads, in the same memory. */
  largeSort(): Contests {
    const [file] = this.files;
    const sortLarge = async (): Promise<Contest> => {
      const small = await this.workloads.shuffled(file, this.megabytes);
      const work = await this.workloads.shuffled(file, 10 * this.megabytes);
      return {
        title: `${parse(file).name}, ten times the reads`,
        work,
        ours: this.sort(work, SORT_MEMORY.scarce),
        peer: { ...this.sort(small, SORT_MEMORY.scarce, 'a tenth of the reads'), reads: small.reads },
        runsOnce: true,
        countsOnly: true,
        figures: ({ ours, peer }) => [
          [
            'Time to sort ten times the reads, over the time for a tenth',
            (ours.wallSeconds / peer.wallSeconds).toFixed(1),
          ],
        ],
      };
    };
    return file === undefined ? {} : { [`largeSort:${parse(file).name}`]: sortLarge };
  }

  crams(): Contests {
    return realCram(this.workloads, this.commands, this.files, this.megabytes);
  }

  splits(): Contests {
    const { commands } = this;
    return this.rows('split', async (title, file) => {
      const work = await this.workloads.groupedByLane(file, this.megabytes);
      const words = (output: string): string[] => [
        'samtools',
        'split',
        `-@${commands.threads}`,
        '-f',
        output,
        ...work.files,
      ];
      return {
        title,
        work,
        ours: intoFolder(commands.mergeBam(['--split', ...work.files], 'lanes'), '{ID}.bam'),
        peer: intoFolder(commands.of('samtools split', 'lanes', words), '%!.bam'),
        hasSameOrder: true,
      };
    });
  }

  /** Two fifths of the reads have each haplotype, and the rest have none. */
  haplotypeSplits(): Contests {
    const { commands } = this;
    const view = (filter: string, name: string): string =>
      `samtools view -b -@${commands.threads} ${filter} -o "$0/${name}.bam" "$1"`;
    const script = [view('-d HP:1', '1'), view('-d HP:2', '2'), view("-e '![HP]'", 'untagged')].join(' && ');
    return this.rows('haplotypes', async (title, file) => {
      const work = await this.workloads.phased(file, this.megabytes);
      return {
        title,
        work,
        ours: intoFolder(commands.mergeBam(['--split', ...work.files], 'parts'), '{tag:HP}.bam'),
        peer: intoFolder(commands.script('samtools view for each value', 'parts', script, work.files), ''),
        hasSameOrder: true,
      };
    });
  }

  private sort({ files }: Workload, mebibytes: number, tool?: string): Command {
    const { commands } = this;
    return commands.mergeBam(
      ['--sort', '--memory', `${mebibytes}M`, '--tmpDir', commands.folder, ...files],
      'bam',
      tool,
    );
  }

  private rows(group: string, contestOf: (title: string, file: string) => Promise<Contest>): Contests {
    return Object.fromEntries(
      this.files.map((file) => [`${group}:${parse(file).name}`, () => contestOf(parse(file).name, file)]),
    );
  }
}
