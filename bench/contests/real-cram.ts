import { parse } from 'node:path';
import type { Contest } from '../run-contest.js';
import type { Workloads } from '../workloads.js';
import type { Commands, Contests } from './commands.js';

/** CRAM workloads take long to make and to compare, so only the first real files get these rows. */
const MOST_FILES = 2;

/** For each real file, a join of one CRAM for each contig, and a full merge of four CRAM lanes. */
export function realCram(
  workloads: Workloads,
  commands: Commands,
  files: readonly string[],
  megabytes: number,
): Contests {
  const join = async (file: string): Promise<Contest> => {
    const work = await workloads.tiledCram(file, megabytes, 'contigs');
    return {
      title: `${parse(file).name}: join of 4 contigs`,
      work,
      ours: commands.mergeBam([...work.files], 'cram'),
      peer: commands.samtoolsMerge(work, ['--reference', work.reference!, '-Ocram'], 'cram'),
      hasSameOrder: true,
    };
  };
  const merge = async (file: string): Promise<Contest> => {
    const work = await workloads.tiledCram(file, megabytes, 'lanes');
    const reference = ['--reference', work.reference!];
    return commands.mergeLanes(`${parse(file).name}: merge of 4 lanes`, work, 'cram', reference, [
      ...reference,
      '-Ocram',
    ]);
  };
  return Object.fromEntries(
    files.slice(0, MOST_FILES).flatMap((file) => [
      [`cramJoin:${parse(file).name}`, () => join(file)],
      [`cramMerge:${parse(file).name}`, () => merge(file)],
    ]),
  );
}
