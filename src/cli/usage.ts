// The short help of -h, which must fit a screen of 50 lines and 80 columns.
import type { Option } from '../run/options/option-schema.js';
import { type Flag, FLAGS } from './flags.js';

export const SUMMARY = 'Merges, sorts and splits SAM, BAM and CRAM files, and marks their duplicates.';

/** The main ways to call the command, for the help and the man page. */
export const FORMS: readonly (readonly [purpose: string, args: string])[] = [
  ['Merge sorted files', '-o OUT FILE...'],
  ['Merge, and mark duplicates', '-o OUT --markDuplicates FILE...'],
  ['Merge, and add read groups', '-o OUT --list TABLE'],
  ['Sort reads', '-o OUT --sort FILE...'],
  ['Write a file for each sample', "-o '{SM}.bam' --split FILE..."],
  ['Find read group problems', '--mode inspect FILE...'],
  ['Rebuild read groups from names', '-o OUT --mode flowcell-lane --sample NAME FILE...'],
  ['Process a whole cohort', '--config TABLE --outDir DIR'],
];

/** The everyday options in the order of the help, each with a summary for one line. */
const EVERYDAY: readonly (readonly [Option['key'], string])[] = [
  ['output', 'The output: x.bam, x.cram, x.sam, or -.bam for a pipe'],
  ['overwrite', 'Replace an existing output'],
  ['index', 'Also write an index'],
  ['md5', 'Also write an MD5 file'],
  ['verify', 'Read the output back and compare it with the inputs'],
  ['qc', 'Also write flagstat, idxstats and a table for MultiQC'],
  ['reference', 'The reference for CRAM'],
  ['threads', 'The number of threads. Default: the CPUs available'],
  ['markDuplicates', 'Mark duplicates as Picard does, and write its metrics'],
  ['opticalDistance', 'For optical duplicates: 100, or 2500 for NovaSeq'],
  ['sort', 'Accept inputs in any order, and sort them'],
  ['order', 'coordinate (the default), queryname, none and others'],
  ['memory', 'The memory for sorting and marking, such as 4G'],
  ['regions', 'Keep only these regions, such as chr1,chr2:1-5000'],
  ['split', 'Write several outputs, named by a pattern in --out'],
  ['list', 'A table of inputs with the columns BAM, ID and SM'],
  ['readGroup', String.raw`Put all reads in one read group: '@RG\tID:x\tSM:y'`],
  ['sample', 'Set the sample name (SM)'],
  ['setRG', 'Set any field of every @RG line'],
  ['keepRG', 'Keep read groups apart if inputs use the same ID'],
  ['mode', 'merge (the default), inspect or flowcell-lane'],
  ['config', 'A table of samples and their files'],
  ['outDir', 'With --config: the folder for the outputs'],
  ['perSample', 'With --config: merge the files of each sample'],
  ['resume', 'With --config: skip the outputs that are complete'],
  ['dryRun', 'Check the command and print the header, but write nothing'],
];

const SUMMARIES = EVERYDAY.flatMap(([key, summary]) =>
  FLAGS.filter(({ option, negates }) => option.key === key && !negates).map((flag) => ({ flag, summary })),
);

export const EVERYDAY_FLAGS: readonly Flag[] = SUMMARIES.map(({ flag }) => flag);

/** Two columns. If the left cell is too wide, the right one goes on the next line. */
function row(left: string, width: number, right: string): string {
  return `  ${left.length > width ? `${left}\n  ${' '.repeat(width)}` : left.padEnd(width)}  ${right}`;
}

export const USAGE = [
  `${SUMMARY}\n\nUsage:`,
  ...FORMS.map(([purpose, args]) => row(`mergeBam ${args}`, 42, purpose)),
].join('\n');

export function shortHelp(): string {
  const options = SUMMARIES.map(({ flag: { name, letter, value }, summary }) =>
    row([letter && `-${letter},`, `--${name}`, value].filter(Boolean).join(' '), 19, summary),
  );
  const notes = 'An input FILE may be - for standard input.\nRun mergeBam --help for all options, and for examples.';
  return `${USAGE}\n\nEveryday options:\n${options.join('\n')}\n\n${notes}\n`;
}
