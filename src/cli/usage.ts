export const SUMMARY = 'Merges, sorts and splits SAM, BAM and CRAM files, and sets their read groups.';

/** The main ways to call the command, for the help and the man page. */
export const FORMS: readonly (readonly [purpose: string, args: string])[] = [
  ['Merge files', '-o OUT FILE...'],
  ['Merge, with a read group for each file', '-o OUT --list TABLE'],
  ['Sort the reads of one or more files', '-o OUT --sort FILE...'],
  ['Write one file for each sample', "-o '{SM}.bam' --split FILE..."],
  ['Put all reads in one read group', String.raw`-o OUT --readGroup '@RG\tID:x\tSM:y' FILE...`],
  ['Rename the sample', '-o OUT --sample NAME FILE...'],
  ['Rebuild read groups from read names', '-o OUT --mode flowcell-lane --sample NAME FILE...'],
  ['Rebuild the read groups of a cohort', '--mode flowcell-lane --config TABLE --outDir DIR'],
  ['Find read group problems', '--mode inspect FILE...'],
];

const WIDEST_FORM = Math.max(...FORMS.map(([, args]) => args.length));

export const USAGE = [
  `${SUMMARY}\n\nUsage:`,
  ...FORMS.map(([purpose, args]) => `  mergeBam ${args.padEnd(WIDEST_FORM)}  ${purpose}`),
].join('\n');
