// This entry is the CommonJS build, which wraps lines between words. The ES module wraps within them.
import yargs from 'yargs/yargs';
import { SECTIONS } from '../run/options/option-schema.js';
import { FLAGS } from './flags.js';
import { USAGE } from './usage.js';

const WIDEST = 110;

const NOTES =
  'When input files are given as positional arguments, an existing output is replaced only with --overwrite.\n' +
  'Long options may also be written with hyphens, such as --dry-run for --dryRun.';

const EXAMPLES: readonly (readonly [string, string])[] = [
  ['Merge two files', '--out both.bam lane1.sam lane2.sam'],
  ['Give each file a read group, then index and verify', '--list lanes.tsv --out merged.bam --index --verify'],
  ['Write one region to a pipe', '--list lanes.tsv --regions chr1:1-5000 --out -.ubam | samtools view -c'],
  ['Check the read groups and flowcell lanes of a file', '--mode inspect merged.bam'],
  ['Rebuild read groups from read names', '--mode flowcell-lane --in lane1.sam --sample S1 --out S1.bam'],
  ['Rebuild the read groups of a whole cohort', '--mode flowcell-lane --config cohort.tsv --outDir repaired --resume'],
];

export async function helpText(columns = WIDEST): Promise<string> {
  const layout = yargs([]).locale('en').help(false).version(false).usage('').wrap(Math.min(columns, WIDEST));
  for (const { name, letter, value, help, option } of FLAGS.toSorted(
    (a, b) => Number(!a.option.isClassic) - Number(!b.option.isClassic),
  )) {
    const title = option.isClassic
      ? 'Options of bamUtil mergeBam'
      : Object.keys(SECTIONS).find((each) => option.key in SECTIONS[each]);
    layout.option(value ? `${name} ${value}` : name, { alias: letter, describe: help, group: `${title}:` });
  }
  const examples = EXAMPLES.map(([purpose, args]) => `  # ${purpose}\n  mergeBam ${args}\n`);
  return `${USAGE}\n\n${NOTES}\n\n${(await layout.getHelp()).trimStart()}\n\nExamples, with the files in fixtures/:\n${examples.join('\n')}`;
}
