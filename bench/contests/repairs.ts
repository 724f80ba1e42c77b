import { statSync } from 'node:fs';
import type { Command } from '../measure.js';
import type { PrintedRecord } from '../records.js';
import type { Contest } from '../run-contest.js';
import { FLOWCELL } from '../simulate-lane.js';
import { OLD_GROUP, type Workload, type Workloads } from '../workloads.js';
import type { Commands, Contests } from './commands.js';

const SAMPLE = 'S';
const NEW_GROUP = 'new';

/** Changes to the read groups of one BAM file, against `samtools addreplacerg`. */
export function bamRepairs(workloads: Workloads, commands: Commands): Contests {
  return {
    lanes: async () => flowcellLane(commands, await workloads.merged()),
    sample: async () => newSample(commands, await workloads.merged()),
  };
}

/** The same changes to a CRAM file. */
export function cramRepairs(workloads: Workloads, commands: Commands): Contests {
  const onCram = async (contestOn: (commands: Commands, work: Workload) => Contest): Promise<Contest> =>
    withInputSize(contestOn(commands, await workloads.asCram(await workloads.merged())));
  return {
    cramLanes: () => onCram(flowcellLane),
    cramOldLanes: async () => {
      const contest = flowcellLane(commands, await workloads.asCram(await workloads.mergedByLane()));
      return withInputSize({ ...contest, title: 'Flowcell-lane mode, from a read group for each lane' });
    },
    cramSample: () => onCram(newSample),
    cramGroup: () => onCram(singleGroup),
  };
}

/** samtools gives all reads one read group, so our read groups are checked against the read names. */
function flowcellLane(commands: Commands, work: Workload): Contest {
  const groupOf = (line: string): string => `${FLOWCELL}.${line.split(':', 4)[3]}.${SAMPLE}_1`;
  return {
    title: 'Flowcell-lane mode, 4 lanes in one file',
    work,
    ours: commands.mergeBam(['--mode', 'flowcell-lane', '--sample', SAMPLE, '--in', work.files[0]], endingOf(work)),
    peer: addReplaceRg(commands, work, NEW_GROUP),
    expected: ({ line }): PrintedRecord => ({ line, group: groupOf(line) }),
  };
}

function newSample(commands: Commands, work: Workload): Contest {
  const [title, ours, theirs] = work.reference
    ? ['A new sample name', [], []]
    : ['A new sample name, with index and MD5', ['--index', '--md5'], ['--write-index']];
  return {
    title,
    work,
    ours: commands.mergeBam([work.files[0], '--sample', SAMPLE, ...ours], endingOf(work)),
    peer: addReplaceRg(commands, work, OLD_GROUP, ['-w', ...theirs]),
  };
}

function singleGroup(commands: Commands, work: Workload): Contest {
  return {
    title: 'One new read group',
    work,
    ours: commands.mergeBam([work.files[0], '--readGroup', groupFields(NEW_GROUP)], endingOf(work)),
    peer: addReplaceRg(commands, work, NEW_GROUP),
  };
}

function withInputSize(contest: Contest): Contest {
  const inputBytes = statSync(contest.work.files[0]).size;
  return {
    ...contest,
    figures: ({ ours }) => [[`${contest.title}: output size over input size`, (ours.bytes / inputBytes).toFixed(3)]],
  };
}

function addReplaceRg(commands: Commands, work: Workload, id: string, args: string[] = []): Command {
  const start = ['samtools', 'addreplacerg', `-@${commands.threads}`, '-r', groupFields(id), ...args];
  const format = [`-O${endingOf(work)}`, ...(work.reference ? ['--reference', work.reference] : [])];
  return commands.of('samtools addreplacerg', endingOf(work), (output) => [
    ...start,
    ...format,
    '-o',
    output,
    work.files[0],
  ]);
}

function groupFields(id: string): string {
  return `ID:${id}\tSM:${SAMPLE}`;
}

function endingOf({ reference }: Workload): string {
  return reference ? 'cram' : 'bam';
}
