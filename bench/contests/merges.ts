import { type Command, isInstalled } from '../measure.js';
import type { Contest } from '../run-contest.js';
import type { Workload, Workloads } from '../workloads.js';
import type { Commands, Contests } from './commands.js';

/** Merges of simulated reads, from BAM to BAM at the default level. */
export function merges(workloads: Workloads, commands: Commands): Contests {
  return {
    novaseq: async () => withOtherTools(commands, await workloads.lanes('novaseq')),
    hiseq: async () => once(commands.mergeLanes('4 lanes of simulated hiseq', await workloads.lanes('hiseq'))),
    safe: async () => safeRun(commands, await workloads.lanes('novaseq')),
    shards: async () => gather(commands, await workloads.chromosomes()),
    many: async () => once(commands.mergeLanes('200 inputs', await workloads.lanes('novaseq', 200))),
    contigs: async () => sharedContigs(commands, await workloads.onManyContigs()),
  };
}

export function otherFormats(workloads: Workloads, commands: Commands): Contests {
  return {
    ubam: async () => uncompressed(commands, await workloads.lanes('novaseq'), '/dev/null'),
    ubamPipe: async () => uncompressed(commands, await workloads.lanes('novaseq'), 'a pipe'),
    samOut: async () => commands.mergeLanes('SAM output', await workloads.lanes('novaseq'), 'sam'),
    samIn: async () => once(commands.mergeLanes('SAM input', await workloads.samLanes())),
  };
}

export function levels(workloads: Workloads, commands: Commands): Contests {
  return {
    level1: async () => atLevel(commands, await workloads.lanes('novaseq'), 1),
    level2: async () => atLevel(commands, await workloads.lanes('novaseq'), 2),
    level9: async () => forArchives(commands, await workloads.lanes('novaseq', 4, Math.ceil(workloads.reads / 4))),
  };
}

export function largeMerge(workloads: Workloads, commands: Commands): Contests {
  return {
    large: async () => {
      const work = await workloads.lanes('novaseq', 4, 10 * workloads.reads);
      return { ...once(commands.mergeLanes('Ten times the reads', work)), countsOnly: true };
    },
  };
}

export function cramMerge(workloads: Workloads, commands: Commands): Contests {
  return {
    cramMerge: async () => {
      const work = await workloads.asCram(await workloads.lanes('novaseq'));
      const reference = ['--reference', work.reference!];
      return commands.mergeLanes('Merge of 4 lanes', work, 'cram', reference, [...reference, '-Ocram']);
    },
  };
}

function once(contest: Contest): Contest {
  return { ...contest, runsOnce: true };
}

/** Neither of the other tools can add RG tags while it merges, so they do less work. */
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
    ...commands.mergeLanes('4 lanes of simulated novaseq', work),
    others: others.filter(({ words }) => isInstalled(words[0])),
  };
}

function safeRun(commands: Commands, work: Workload): Contest {
  return {
    title: '`--verify --index --md5`',
    work,
    ours: commands.mergeBam(['--list', work.list, '--verify', '--index', '--md5']),
    peer: commands.mergeBam(['--list', work.list], 'bam', 'the same without these options'),
    figures: ({ ours, peer }) => [
      ['Time with `--verify --index --md5`, over the time without', (ours.wallSeconds / peer.wallSeconds).toFixed(2)],
    ],
  };
}

function atLevel(commands: Commands, work: Workload, level: number): Contest {
  return commands.mergeLanes(`\`--level ${level}\``, work, 'bam', ['--level', String(level)], [`-l${level}`]);
}

function forArchives(commands: Commands, work: Workload): Contest {
  return {
    ...atLevel(commands, work, 9),
    title: '`--level 9`, a quarter of the reads',
    others: [commands.samtoolsMerge(work, ['-r'], 'bam', 'samtools merge at its default level')],
    runsOnce: true,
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

function sharedContigs(commands: Commands, work: Workload & { contigs: number }): Contest {
  return {
    title: `${work.files.length} inputs that share ${work.contigs.toLocaleString('en')} contigs, with \`--index\``,
    work,
    ours: commands.mergeBam([...work.files, '--index']),
    peer: commands.samtoolsMerge(work, ['--write-index']),
  };
}

function uncompressed(commands: Commands, work: Workload, stdout: Command['stdout']): Contest {
  const contest = commands.mergeLanes(`Uncompressed BAM output, into ${stdout}`, work, 'ubam', [], ['-u', '-Obam']);
  const toStdout = (command: Command, name: string): Command => ({
    ...command,
    words: command.words.map((word) => (word === command.output ? name : word)),
    stdout,
  });
  return { ...contest, ours: toStdout(contest.ours, '-.ubam'), peer: toStdout(contest.peer, '-') };
}
