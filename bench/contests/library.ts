import { fileURLToPath } from 'node:url';
import type { Command } from '../measure.js';
import type { Workloads } from '../workloads.js';
import type { Commands, Contests } from './commands.js';

const PROGRAM = fileURLToPath(new URL('copy-records.mjs', import.meta.url));
const COUNTER = fileURLToPath(new URL('count-records.mjs', import.meta.url));

/** Programs that use the library, written as a user would write them. */
export function libraryPrograms(workloads: Workloads, commands: Commands): Contests {
  return {
    iterate: async () => {
      const work = await workloads.merged();
      const [[file], threads] = [work.files, String(commands.threads)];
      const counter = (tool: string, words: string[]): Command => ({
        ...commands.of(tool, 'txt', () => words),
        stdout: '/dev/null',
        printsCount: true,
      });
      return {
        title: 'Read the flag and position of every record',
        work,
        ours: counter('library', [process.execPath, COUNTER, file, threads]),
        peer: counter('samtools view -c', ['samtools', 'view', '-c', '-f1', `-@${threads}`, file]),
        countsOnly: true,
        figures: ({ ours }) => [['Million records read in a second', (work.reads / ours.wallSeconds / 1e6).toFixed(1)]],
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
