import { type Command, isInstalled } from '../measure.js';
import { type Contest, sizeOver } from '../run-contest.js';
import type { Workload, Workloads } from '../workloads.js';
import type { Commands, Contests } from './commands.js';

/** Merges of simulated reads. */
export function merges(workloads: Workloads, commands: Commands): Contests {
  const novaseq = (lanes?: number, reads?: number): Promise<Workload> => workloads.lanes('novaseq', lanes, reads);
  const once = (title: string, work: Workload, ending?: string): Contest => ({
    ...commands.stampedMerge(title, work, ending),
    runsOnce: true,
  });
  return {
    novaseq: async () => withOtherTools(commands, await novaseq()),
    hiseq: async () => once('`--list`, 4 lanes, simulated hiseq', await workloads.lanes('hiseq')),
    safe: async () => safeRun(commands, await novaseq()),
    level1: async () => atLevel(commands, await novaseq(), 1),
    level2: async () => atLevel(commands, await novaseq(), 2),
    level9: async () => forArchives(commands, await novaseq(4, Math.ceil(workloads.reads / 4))),
    shards: async () => gather(commands, await workloads.chromosomes()),
    many: async () => once('`--list`, 200 inputs', await novaseq(200)),
    ubam: async () => uncompressed(commands, await novaseq(), '/dev/null'),
    ubamPipe: async () => uncompressed(commands, await novaseq(), 'a pipe'),
    samOut: async () => once('Output to SAM', await novaseq(), 'sam'),
    samIn: async () => once('SAM input', await workloads.samLanes()),
    large: async () => once('Ten times the reads', await novaseq(4, 10 * workloads.reads)),
    cramMerge: async () => cramMerge(commands, await workloads.asCram(await novaseq())),
  };
}

/** Neither of the others can stamp read groups while it merges, so they do less work. */
function withOtherTools(commands: Commands, work: Workload): Contest {
  const picard = [
    'PicardCommandLine',
    'MergeSamFiles',
    '--USE_THREADING',
    ...work.files.flatMap((file) => ['-I', file]),
  ];
  const sambamba = ['sambamba', 'merge', '-t', String(commands.threads)];
  const others = [
    commands.of('sambamba', 'bam', (output) => [...sambamba, output, ...work.files]),
    commands.of('Picard', 'bam', (output) => [...picard, '-O', output]),
  ];
  return {
    ...commands.stampedMerge('`--list`, 4 lanes, simulated novaseq', work),
    others: others.filter(({ words }) => isInstalled(words[0])),
  };
}

function safeRun(commands: Commands, work: Workload): Contest {
  return {
    title: '`--verify --index --md5`',
    work,
    ours: commands.mergeBam(['--list', work.list, '--verify', '--index', '--md5']),
    peer: commands.mergeBam(['--list', work.list], 'bam', 'bare merge'),
    figures: ({ ours, peer }) => [
      ["`--verify --index --md5`: time over a bare merge's", (ours.wallSeconds / peer.wallSeconds).toFixed(2)],
    ],
  };
}

function atLevel(commands: Commands, work: Workload, level: number): Contest {
  return commands.stampedMerge(`\`--level ${level}\``, work, 'bam', ['--level', String(level)], [`-l${level}`]);
}

function forArchives(commands: Commands, work: Workload): Contest {
  return {
    ...atLevel(commands, work, 9),
    title: '`--level 9`, a quarter of the reads',
    others: [commands.samtoolsMerge(work, ['-r'], 'bam', 'samtools, default level')],
    runsOnce: true,
    figures: ({ ours, others }) => [["`--level 9`: size over samtools' default", sizeOver(ours, others[0]).toFixed(3)]],
  };
}

function gather(commands: Commands, work: Workload): Contest {
  return {
    title: '4 per-chromosome shards',
    work,
    ours: commands.mergeBam(work.files.flatMap((file) => ['--in', file])),
    peer: commands.samtoolsMerge(work, ['-c']),
    runsOnce: true,
  };
}

function uncompressed(commands: Commands, work: Workload, stdout: Command['stdout']): Contest {
  const contest = commands.stampedMerge(`Output to \`-.ubam\`, into ${stdout}`, work, 'ubam', [], ['-u', '-Obam']);
  const toStdout = (command: Command, name: string): Command => ({
    ...command,
    words: command.words.map((word) => (word === command.output ? name : word)),
    stdout,
  });
  return { ...contest, ours: toStdout(contest.ours, '-.ubam'), peer: toStdout(contest.peer, '-') };
}

function cramMerge(commands: Commands, work: Workload): Contest {
  const reference = ['--reference', work.reference!];
  return commands.stampedMerge('CRAM: `--list`, 4 lanes', work, 'cram', reference, [...reference, '-Ocram']);
}
