import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Command, isInstalled } from './measure.js';
import { samtools, type Workload, type Workloads } from './workloads.js';

/** The same work for several tools. The first is ours, and the second is the peer whose records it must equal. */
export interface Contest {
  readonly title: string;
  readonly reads: number;
  readonly commands: readonly Command[];
}

const MERGE_BAM = fileURLToPath(new URL('../bin/mergeBam.js', import.meta.url));

export class Contests {
  constructor(
    private readonly workloads: Workloads,
    private readonly threads: number,
  ) {}

  /** By the names that the command line takes. */
  readonly all: Record<string, () => Promise<Contest>> = {
    novaseq: async () => this.withOthers('--list, 4 lanes, novaseq', await this.workloads.lanes('novaseq')),
    hiseq: async () => this.withOthers('--list, 4 lanes, hiseq', await this.workloads.lanes('hiseq')),
    level1: async () =>
      this.listed('--level 1', await this.workloads.lanes('novaseq'), 'bam', ['--level', '1'], ['-l1']),
    shards: async () => this.plain('4 per-chromosome shards', await this.workloads.chromosomes()),
    lanes: async () => this.flowcellLane(await this.workloads.oneLane()),
    many: async () => this.listed('--list, 200 inputs', await this.workloads.lanes('novaseq', 200)),
    ubam: async () => this.uncompressed(await this.workloads.lanes('novaseq'), '/dev/null'),
    ubamPipe: async () => this.uncompressed(await this.workloads.lanes('novaseq'), 'a pipe'),
    samOut: async () => this.listed('Output to SAM', await this.workloads.lanes('novaseq'), 'sam'),
    samIn: async () => this.listed('SAM input', await this.workloads.samLanes()),
    large: async () =>
      this.listed('Ten times the reads', await this.workloads.lanes('novaseq', 4, 10 * this.workloads.reads)),
  };

  /** Compresses a file again, where merging would copy its blocks. */
  async recompressed(file: string): Promise<Contest> {
    const plain = join(this.workloads.folder, 'plain.ubam');
    const empty = join(this.workloads.folder, 'empty.ubam');
    samtools('view', '--no-PG', '-u', '-o', plain, file);
    samtools('view', '--no-PG', '-u', '-H', '-o', empty, file);
    const output = this.output('samtools', 'bam');
    const peer = {
      tool: 'samtools',
      words: ['samtools', 'view', `-@${this.threads}`, '-b', '-o', output, plain],
      output,
    };
    const commands = [this.ours(['--in', plain, '--in', empty], 'bam'), peer];
    return { title: basename(file), reads: Number(samtools('view', '-c', file)), commands };
  }

  private listed(title: string, work: Workload, ending = 'bam', ours: string[] = [], theirs: string[] = []): Contest {
    const commands = [
      this.ours(['--list', work.list, ...ours], ending),
      this.samtoolsMerge(work, ['-r', ...theirs], ending),
    ];
    return { title, reads: work.reads, commands };
  }

  private plain(title: string, work: Workload): Contest {
    const inputs = work.files.flatMap((file) => ['--in', file]);
    return { title, reads: work.reads, commands: [this.ours(inputs, 'bam'), this.samtoolsMerge(work, [], 'bam')] };
  }

  private uncompressed(work: Workload, stdout: Command['stdout']): Contest {
    const { commands } = this.listed('', work, 'ubam', [], ['-u', '-Obam']);
    const toStdout = (command: Command): Command => {
      const name = command.tool === 'samtools' ? '-' : '-.ubam';
      return {
        ...command,
        words: command.words.map((word) => (word === command.output ? name : word)),
        stdout,
      };
    };
    return { title: `Output to -.ubam, into ${stdout}`, reads: work.reads, commands: commands.map(toStdout) };
  }

  private flowcellLane({ files: [file], reads }: Workload): Contest {
    const output = this.output('samtools', 'bam');
    const group = ['-r', 'ID:H5WGHDSX2.1.S_1', '-r', 'SM:S'];
    const words = ['samtools', 'addreplacerg', `-@${this.threads}`, ...group, '--write-index', '-o', output, file];
    const ours = this.ours(['--mode', 'flowcell-lane', '--sample', 'S', '--in', file], 'bam');
    return { title: 'Flowcell-lane, with index', reads, commands: [ours, { tool: 'samtools', words, output }] };
  }

  /** Neither of these can stamp read groups while it merges, so they do less work. */
  private withOthers(title: string, work: Workload): Contest {
    const [sambamba, picard] = [this.output('sambamba', 'bam'), this.output('picard', 'bam')];
    const picardFiles = [...work.files.flatMap((file) => ['-I', file]), '-O', picard];
    const others: Command[] = [
      {
        tool: 'sambamba',
        words: ['sambamba', 'merge', '-t', String(this.threads), sambamba, ...work.files],
        output: sambamba,
      },
      {
        tool: 'Picard',
        words: ['PicardCommandLine', 'MergeSamFiles', '--USE_THREADING', ...picardFiles],
        output: picard,
      },
    ];
    const contest = this.listed(title, work);
    return { ...contest, commands: [...contest.commands, ...others.filter(({ words }) => isInstalled(words[0]))] };
  }

  private ours(args: string[], ending: string): Command {
    const output = this.output('mergeBam', ending);
    const words = [process.execPath, MERGE_BAM, '--threads', String(this.threads), ...args, '--out', output];
    return { tool: 'mergeBam', words, output };
  }

  private samtoolsMerge({ files }: Workload, args: string[], ending: string): Command {
    const output = this.output('samtools', ending);
    return { tool: 'samtools', words: ['samtools', 'merge', `-@${this.threads}`, ...args, output, ...files], output };
  }

  private output(tool: string, ending: string): string {
    return join(this.workloads.folder, `${tool}.${ending}`);
  }
}
