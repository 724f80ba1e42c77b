import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Command } from '../measure.js';
import type { Contest } from '../run-contest.js';
import type { Workload } from '../workloads.js';

/** Contests by the names that the command line takes. Each makes its workload when it is asked for. */
export type Contests = Record<string, () => Promise<Contest>>;

const MERGE_BAM = fileURLToPath(new URL('../../bin/mergeBam.js', import.meta.url));

/** Command lines that run on the same number of threads, and write to one folder. */
export class Commands {
  constructor(
    readonly folder: string,
    readonly threads: number,
  ) {}

  /** `wordsFor` is given the output's path. */
  of(tool: string, ending: string, wordsFor: (output: string) => string[]): Command {
    const output = join(this.folder, `${tool.replaceAll(/\W+/g, '-')}.${ending}`);
    return { tool, words: wordsFor(output), output };
  }

  /** The script has the output as $0, and the files as its arguments. */
  script(tool: string, ending: string, script: string, files: readonly string[]): Command {
    return this.of(tool, ending, (output) => ['bash', '-o', 'pipefail', '-c', script, output, ...files]);
  }

  mergeBam(args: string[], ending = 'bam', tool = 'mergeBam'): Command {
    const start = [process.execPath, MERGE_BAM, '--threads', String(this.threads)];
    return this.of(tool, ending, (output) => [...start, ...args, '--out', output]);
  }

  samtoolsMerge({ files }: Workload, args: string[], ending = 'bam', tool = 'samtools merge'): Command {
    return this.of(tool, ending, (output) => ['samtools', 'merge', `-@${this.threads}`, ...args, output, ...files]);
  }

  /** `--list` against `samtools merge -r`, which give each lane's reads the same read group. */
  mergeLanes(title: string, work: Workload, ending = 'bam', ours: string[] = [], theirs: string[] = []): Contest {
    return {
      title,
      work,
      ours: this.mergeBam(['--list', work.list, ...ours], ending),
      peer: this.samtoolsMerge(work, ['-r', ...theirs], ending),
    };
  }
}

/** The same command, with a pattern in a folder in place of its output. */
export function intoFolder(command: Command, pattern: string): Command {
  return {
    ...command,
    words: command.words.map((word) => (word === command.output ? join(word, pattern) : word)),
    writesFolder: true,
  };
}
