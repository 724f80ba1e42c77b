import { createRequire } from 'node:module';
import type Yargs from 'yargs';
import { OPTION_GROUPS } from '../run/options/option-schema.js';

// The CommonJS build wraps lines between words, and the ES module within them.
const yargs = createRequire(import.meta.url)('yargs/yargs') as typeof Yargs;

const WIDEST = 110;

const USAGE = `Merges sorted SAM, BAM and CRAM files, and sets their read groups.

Usage:
  mergeBam --in FILE --in FILE... --out FILE [options]
  mergeBam --list FILE --out FILE [options]
  mergeBam --mode flowcell-lane --in FILE... --sample NAME --out FILE [options]
  mergeBam --mode flowcell-lane --config FILE --outDir DIR [options]`;

const EXAMPLES: readonly (readonly [string, string])[] = [
  ['Merge two files', '--in lane1.sam --in lane2.sam --out merged.bam'],
  ['Give each file a read group, then index and verify', '--list lanes.tsv --out merged.bam --index --verify'],
  ['Send one region down a pipe', '--list lanes.tsv --regions chr1:1-5000 --out -.ubam | samtools view -c'],
  ['Rebuild read groups from read names', '--mode flowcell-lane --in lane1.sam --sample S1 --out S1.bam'],
  ['Do that for a cohort', '--mode flowcell-lane --config cohort.tsv --outDir repaired --resume'],
];

export async function helpText(columns = WIDEST): Promise<string> {
  const layout = yargs([]).locale('en').help(false).version(false).usage('').wrap(Math.min(columns, WIDEST));
  for (const [title, options] of Object.entries(OPTION_GROUPS)) {
    for (const { name, letter, value, help } of options) {
      layout.option(value ? `${name} ${value}` : name, { alias: letter, describe: help, group: `${title}:` });
    }
  }
  const examples = EXAMPLES.map(([purpose, args]) => `  # ${purpose}\n  mergeBam ${args}\n`);
  return `${USAGE}\n\n${(await layout.getHelp()).trimStart()}\n\nExamples, with the files in fixtures/:\n${examples.join('\n')}`;
}
