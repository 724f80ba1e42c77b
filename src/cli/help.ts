// This entry is the CommonJS build, which wraps lines between words. The ES module wraps within them.
import yargs from 'yargs/yargs';
import { SECTIONS } from '../run/options/option-schema.js';
import { type Flag, FLAGS } from './flags.js';
import { SAMTOOLS_FLAGS } from './samtools-flags.js';
import { EVERYDAY_FLAGS, USAGE } from './usage.js';

const WIDEST = 110;

export const NOTES =
  'When input files are given as positional arguments, an existing output is replaced only with --overwrite.\n' +
  'Long options may also be written with hyphens, such as --dry-run for --dryRun.';

export const EXAMPLES: readonly (readonly [string, string])[] = [
  ['Merge two files', '--out both.bam lane1.sam lane2.sam'],
  ['Give each file a read group, then index and verify', '--list lanes.tsv --out merged.bam --index --verify'],
  ['Merge, and mark duplicates', '--list lanes.tsv --out marked.bam --markDuplicates --index --verify'],
  ['Write one region to a pipe', '--list lanes.tsv --regions chr1:1-5000 --out -.ubam | samtools view -c'],
  ['Sort by read name', '--sort --order queryname --out by-name.bam merged.bam'],
  ['Write one file for each read group', "--split --out 'by-lane/{ID}.bam' merged.bam"],
  ['Check the read groups and flowcell lanes of a file', '--mode inspect merged.bam'],
  ['Rebuild read groups from read names', '--mode flowcell-lane --in lane1.sam --sample S1 --out S1.bam'],
  ['Rebuild the read groups of a whole cohort', '--mode flowcell-lane --config cohort.tsv --outDir repaired --resume'],
];

export const HELP_SECTIONS: readonly { readonly title: string; readonly flags: readonly Flag[] }[] = [
  { title: 'Everyday options', flags: EVERYDAY_FLAGS },
  ...Object.entries(SECTIONS).map(([title, section]) => ({
    title,
    flags: FLAGS.filter((flag) => flag.option.key in section && !EVERYDAY_FLAGS.includes(flag)),
  })),
];

/** The flags of samtools that are accepted, with what each stands for, as one paragraph. */
export const SAMTOOLS_NOTES = [
  ...SAMTOOLS_FLAGS.map(({ letter, name, value, help }) => {
    const spellings = [letter && `-${letter}`, name && `--${name}`].filter(Boolean).join(' or ');
    return `${spellings}${value ? ` ${value}` : ''} (${help}),`;
  }),
  "and -o 'x.bam##idx##x.bai' (--indexFile). But -l, -L, -r, -R and -h do not mean what they mean in samtools.",
].join(' ');

export async function helpText(columns = WIDEST): Promise<string> {
  const layout = yargs([]).locale('en').help(false).version(false).usage('').wrap(Math.min(columns, WIDEST));
  for (const { title, flags } of HELP_SECTIONS) {
    for (const { name, letter, value, help } of flags)
      layout.option(value ? `${name} ${value}` : name, { alias: letter, describe: help, group: `${title}:` });
  }
  layout.epilogue(`Flags of samtools merge and sort that are also accepted:\n${SAMTOOLS_NOTES}`);
  const examples = EXAMPLES.map(([purpose, args]) => `  # ${purpose}\n  mergeBam ${args}\n`);
  return `${USAGE}\n\n${NOTES}\n\n${(await layout.getHelp()).trimStart()}\n\nExamples, with the files in fixtures/:\n${examples.join('\n')}`;
}
