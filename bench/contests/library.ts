import { fileURLToPath } from 'node:url';
import type { Workloads } from '../workloads.js';
import type { Commands, Contests } from './commands.js';

const PROGRAM = fileURLToPath(new URL('copy-records.mjs', import.meta.url));

/** Programs that use the library, against each other. */
export function libraryPrograms(workloads: Workloads, commands: Commands): Contests {
  return {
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
        title: 'Library: read, set three tags, write',
        work,
        ours: commands.of('with tags', 'bam', (output) => [...copy(output), 'tags']),
        peer: commands.of('without', 'bam', copy),
        expected: ({ line }) => ({
          line: `${line}\tXQ:i:${line.split('\t', 5)[4]}\tBC:Z:ACGTTGCA`,
          group: 'regrouped',
        }),
        figures: ({ ours, peer }) => [
          ['Library: time with three `setTag` over that without', (ours.wallSeconds / peer.wallSeconds).toFixed(2)],
        ],
      };
    },
  };
}
