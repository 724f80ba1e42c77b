import { fileURLToPath } from 'node:url';
import type { Command } from '../measure.js';
import type { Workloads } from '../workloads.js';
import type { Commands, Contests } from './commands.js';

const PROGRAM = fileURLToPath(new URL('copy-records.mjs', import.meta.url));
const COUNTER = fileURLToPath(new URL('count-records.mjs', import.meta.url));

/** Programs that use the library, written as a user would write them. */
export function libraryPrograms(workloads: Workloads, commands: Commands): Contests {
  const threads = String(commands.threads);
  const counter = (tool: string, words: string[]): Command => ({
    ...commands.of(tool, 'txt', () => words),
    stdout: '/dev/null',
    printsCount: true,
  });
  return {
    iterate: async () => {
      const work = await workloads.merged();
      const [file] = work.files;
      return {
        title: 'Read the flag and position of every record',
        work,
        ours: counter('library', [process.execPath, COUNTER, threads, file]),
        peer: counter('samtools view -c', ['samtools', 'view', '-c', '-f1', `-@${threads}`, file]),
        countsOnly: true,
        figures: ({ ours }) => [['Million records read in a second', (work.reads / ours.wallSeconds / 1e6).toFixed(1)]],
      };
    },
    mergeRecords: async () => {
      const [work, merged] = [await workloads.lanes('novaseq'), await workloads.merged()];
      return {
        title: 'Read every record while 4 lanes are merged',
        work,
        ours: counter('mergeRecords', [process.execPath, COUNTER, threads, ...work.files]),
        peer: counter('the same records from one file', [process.execPath, COUNTER, threads, ...merged.files]),
        countsOnly: true,
      };
    },
    setTag: async () => {
      const work = await workloads.merged();
      const copy = (output: string): string[] => [
        process.execPath,
        PROGRAM,
        work.files[0],
        output,
        `${commands.threads}`,
      ];
      return {
        title: 'Read, set three tags, and write',
        work,
        ours: commands.of('with tags', 'bam', (output) => [...copy(output), 'tags']),
        peer: commands.of('the same without setting tags', 'bam', copy),
        expected: ({ line }) => ({
          line: `${line}\tXQ:i:${line.split('\t', 5)[4]}\tBC:Z:ACGTTGCA`,
          group: 'regrouped',
        }),
      };
    },
  };
}
