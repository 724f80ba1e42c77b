/*
 * Every option is declared here, and nowhere else. The command's parser and help, the library's types and checks,
 * the command in our @PG line and the settings that --resume compares are all derived from these declarations.
 */
import { NATURAL_ORDERS } from '../../formats/bam/natural-order.js';
import { MOST_THREADS } from '../../pipeline/threads/thread-pool.js';
import { OUTPUT_FORMATS } from '../../pipeline/write/output-format.js';
import {
  choice,
  COMMA_LIST,
  MEMORY_SIZE,
  ORDER,
  inAnyCase,
  path,
  PATHS,
  repeatable,
  SHARD,
  SWITCH,
  TAG,
  TAGS,
  text,
  threadCount,
  type ValueType,
  wholeNumber,
} from './value-types.js';

/** The kinds of run. A cohort is a run with a config, in either of the first two modes. */
export type Mode = 'merge' | 'flowcell-lane' | 'cohort' | 'inspect';

/** The declaration of one option. Its key in the schema is its name in the library. */
interface OptionSpec<Value = unknown> {
  readonly type: ValueType<Value>;
  readonly modes: readonly Mode[];
  readonly help: string;
  /**
   * `content` means the header or the records, and puts the option in the command of our @PG line. `bytes` means any
   * other change to the files that are written. With either, a new value makes `--resume` write an output again.
   */
  readonly changes: 'content' | 'bytes' | 'nothing';
  /** The long flag without its dashes, where that is not the key. */
  readonly flag?: string;
  readonly letter?: string;
  readonly aliases?: readonly string[];
  /** The help of `--no-<flag>`, where a switch has that form. */
  readonly negation?: string;
  /** It is given as positional arguments, with no flag. */
  readonly isPositional?: boolean;
  /** From bamUtil. Only these may be abbreviated, so that no new option breaks an old script. */
  readonly isClassic?: boolean;
  /** The library does not have it. */
  readonly isForCommand?: boolean;
  /** Only its last use counts, so repeating it would lose reads silently. That gets a warning. */
  readonly warnsOfRepeat?: boolean;
  /** A cohort always does this. */
  readonly isImpliedByCohort?: boolean;
}

type Section = Record<string, OptionSpec>;

const MERGE = ['merge'] as const;
const ONE_OUTPUT = ['merge', 'flowcell-lane'] as const;
const LANES = ['flowcell-lane', 'cohort'] as const;
const COHORT = ['cohort'] as const;
const WRITING = [...ONE_OUTPUT, 'cohort'] as const;
const NAMED_INPUTS = [...ONE_OUTPUT, 'inspect'] as const;
const ALL = [...WRITING, 'inspect'] as const;

const INPUTS = {
  inputs: {
    flag: 'in',
    letter: 'i',
    type: PATHS,
    modes: NAMED_INPUTS,
    changes: 'content',
    isClassic: true,
    help: 'An input file in SAM, BAM or CRAM format, or - for standard input. Repeat the option for each input',
  },
  files: {
    type: PATHS,
    modes: NAMED_INPUTS,
    changes: 'content',
    isPositional: true,
    help: 'Input files as positional arguments. One is enough, and an existing output needs --overwrite',
  },
  inList: {
    type: path(),
    modes: NAMED_INPUTS,
    changes: 'content',
    warnsOfRepeat: true,
    help: 'Read the input paths from FILE, one on each line. Use - for standard input',
  },
  mode: {
    type: choice('MODE', ['merge', 'flowcell-lane', 'inspect']),
    modes: ALL,
    changes: 'content',
    help: 'merge (the default); flowcell-lane, to rebuild read groups from read names; or inspect, to report problems without writing an output',
  },
  list: {
    letter: 'l',
    type: path(),
    modes: MERGE,
    changes: 'content',
    isClassic: true,
    warnsOfRepeat: true,
    help: 'A table (RGAList) with a row for each input and the columns BAM, ID and SM. Each read gets the ID of its row as its RG tag',
  },
  reference: {
    type: path('FASTA'),
    modes: ALL,
    changes: 'nothing',
    help: 'The reference FASTA file for reading or writing CRAM',
  },
  ignoreEOF: {
    type: SWITCH,
    modes: ALL,
    changes: 'bytes',
    help: 'Accept an old BAM file that is complete but has no EOF marker',
  },
} as const satisfies Section;

const READ_GROUPS = {
  readGroup: {
    type: repeatable('LINE'),
    modes: MERGE,
    changes: 'content',
    help: String.raw`Put all reads in one new read group. Give its line as '@RG\tID:x\tSM:y', or repeat the option with one field each time`,
  },
  defaultRG: {
    type: repeatable('LINE'),
    modes: MERGE,
    changes: 'content',
    help: 'Put the reads that have no read group in this one, and leave all others unchanged. Write it as for --readGroup',
  },
  declareRG: {
    type: SWITCH,
    modes: MERGE,
    changes: 'content',
    help: 'Add an @RG line for each RG tag that has none. --editRG, --changeRG and --setRG can fill in its fields',
  },
  setRG: {
    type: repeatable('TAG:VALUE'),
    modes: WRITING,
    changes: 'content',
    help: 'Set a field on every @RG line. An empty VALUE removes the field, and {XX} in VALUE stands for field XX of the same line',
  },
  sample: {
    type: text('NAME'),
    modes: ONE_OUTPUT,
    changes: 'content',
    help: 'Set the sample name (SM) on every @RG line',
  },
  editRG: {
    type: path('TABLE'),
    modes: MERGE,
    changes: 'content',
    warnsOfRepeat: true,
    help: 'Change read groups with a table. Its column OLD has the ID of a read group, an optional column BAM names the input, and the other columns have the new fields',
  },
  changeRG: {
    type: repeatable('FIELDS'),
    modes: MERGE,
    changes: 'content',
    help: String.raw`Change the fields of one read group, as in 'OLD:x\tSM:y'. With LANE:flowcell.lane and a new ID, only the reads of that lane are moved to a new read group`,
  },
  dropRG: {
    type: repeatable('ID'),
    modes: MERGE,
    changes: 'content',
    help: 'Remove the @RG line with this ID. No read may belong to it',
  },
  selectRG: {
    type: repeatable('TAG:VALUE'),
    modes: WRITING,
    changes: 'content',
    help: 'Keep only the reads whose read group has this field, such as SM:tumour, after any other changes. Repeat it to keep several',
  },
  keepRG: {
    type: SWITCH,
    modes: ['merge', 'cohort'],
    changes: 'content',
    help: 'Keep read groups apart when inputs use the same ID, by adding a suffix to the ID',
  },
} as const satisfies Section;

const FROM_NAMES = {
  library: {
    type: text('NAME'),
    modes: LANES,
    changes: 'content',
    help: 'The library name. LB becomes <sample>_<NAME>. Default: 1',
  },
  keepLibraries: {
    type: SWITCH,
    modes: LANES,
    changes: 'content',
    help: 'Give each read the library (LB) of its old read group',
  },
  centre: {
    aliases: ['center'],
    type: text('NAME'),
    modes: LANES,
    changes: 'content',
    help: 'The sequencing centre (CN). Also spelled --center',
  },
  platform: {
    type: text('NAME'),
    modes: LANES,
    changes: 'content',
    help: 'The sequencing platform (PL). Default: detected from the read names',
  },
  namePattern: {
    type: text('REGEX'),
    modes: ALL,
    changes: 'content',
    help: 'A regular expression for read names in other formats, with capture groups named flowcell and lane',
  },
  unknownLane: {
    type: text('ID'),
    modes: LANES,
    changes: 'content',
    help: 'Put reads whose names match no pattern in the read group with this ID',
  },
} as const satisfies Section;

const RECORDS_AND_HEADERS = {
  regions: {
    letter: 'r',
    type: COMMA_LIST,
    modes: WRITING,
    changes: 'content',
    isClassic: true,
    warnsOfRepeat: true,
    help: 'Keep only the reads that overlap these regions: chr, chr:start, chr:start-end or *, separated by commas',
  },
  regionFile: {
    letter: 'R',
    type: path(),
    modes: WRITING,
    changes: 'content',
    isClassic: true,
    warnsOfRepeat: true,
    help: 'Read the regions from FILE: one region on each line, or a .bed file',
  },
  sort: {
    type: SWITCH,
    modes: WRITING,
    changes: 'content',
    help: 'Accept inputs in any order, and sort the reads into the order that --order names',
  },
  order: {
    type: ORDER,
    modes: WRITING,
    changes: 'content',
    help: 'The sort order of the output, and without --sort also of the inputs: coordinate (the default), queryname (as in samtools), lexicographic (as in Picard), tag:XX (by a tag, then by coordinate), template-coordinate, or none to concatenate the inputs',
  },
  memory: {
    type: MEMORY_SIZE,
    modes: WRITING,
    changes: 'nothing',
    help: "With --sort or --markDuplicates: the memory for records, for all threads together, such as 500M or 4G. Default: 2G, or half of the job's memory limit if that is less",
  },
  tmpDir: {
    type: path('DIR'),
    modes: WRITING,
    changes: 'nothing',
    help: "The folder for temporary files, such as those of a sort. Default: the output's folder, or TMPDIR if the output is a pipe",
  },
  naturalOrder: {
    type: choice('RULE', NATURAL_ORDERS),
    modes: WRITING,
    changes: 'content',
    help: 'With --order queryname: sort names as this version of samtools does. RULE is samtools-1.16, samtools-1.17 or samtools-1.20. Default: detected from the inputs, or samtools-1.20 with --sort',
  },
  headers: {
    type: choice('RULE', ['strict', 'compatible']),
    modes: WRITING,
    changes: 'content',
    help: 'strict (the default) requires the same @HD, @SQ and @CO lines in all inputs; compatible merges lines that differ',
  },
  headerFrom: {
    type: { ...repeatable('FILE'), isPath: true },
    modes: WRITING,
    changes: 'content',
    help: 'Take the contigs and their order from FILE, and add its @RG, @PG and @CO lines. FILE is SAM, BAM, CRAM, FASTA, .fai or .dict. The option may be repeated',
  },
  renameContigs: {
    type: path('TABLE'),
    modes: WRITING,
    changes: 'content',
    warnsOfRepeat: true,
    help: 'Rename contigs in the header and in SA, XA, XB, OA and CC tags. TABLE has two columns: the old name and the new name',
  },
  barcodeSuffix: {
    type: SWITCH,
    modes: WRITING,
    changes: 'content',
    help: 'End the cell barcodes (CB) of the N-th input with -N, to keep the cells of different libraries apart',
  },
  removeTags: {
    type: TAGS,
    modes: WRITING,
    changes: 'content',
    help: 'Remove these tags from every read, such as OQ,BI,BD',
  },
  ignorePI: {
    letter: 'I',
    type: SWITCH,
    modes: WRITING,
    changes: 'content',
    isClassic: true,
    help: 'Allow @RG lines with the same ID to differ in their PI field',
  },
  keepPG: {
    type: SWITCH,
    modes: WRITING,
    changes: 'content',
    help: 'Keep every @PG line, adding a suffix to an ID that is already in use',
  },
  dropPG: {
    type: SWITCH,
    modes: WRITING,
    changes: 'content',
    help: 'Remove the @PG lines of the inputs, and the PG tags and fields that point to them',
  },
  addPG: { type: SWITCH, modes: WRITING, changes: 'content', help: 'Add a @PG line that records this command' },
  replaceRG: {
    type: SWITCH,
    modes: MERGE,
    changes: 'content',
    help: 'With --list: remove the old @RG lines of the inputs',
  },
  comment: { type: repeatable('TEXT'), modes: WRITING, changes: 'content', help: 'Add a @CO line with this text' },
} as const satisfies Section;

const DUPLICATES = {
  markDuplicates: {
    type: SWITCH,
    modes: WRITING,
    changes: 'content',
    help: 'Set the duplicate flag (0x400) in each library as Picard MarkDuplicates does, and write its metrics. Old flags are replaced',
  },
  duplicateMetrics: {
    type: path(),
    modes: ONE_OUTPUT,
    changes: 'nothing',
    help: 'Write the duplicate metrics to FILE. Default: the name of the output followed by .duplicate_metrics',
  },
  opticalDistance: {
    type: wholeNumber('N', 0, 65_535),
    modes: WRITING,
    changes: 'bytes',
    help: 'Count duplicates within N pixels of each other as optical. Use 2500 for patterned flowcells. Default: 100',
  },
  umiTag: {
    type: TAG,
    modes: WRITING,
    changes: 'content',
    help: 'Reads with different values of this tag, such as RX, are not duplicates of each other',
  },
  wholeTemplates: {
    type: SWITCH,
    modes: WRITING,
    changes: 'content',
    help: 'Also mark the secondary and supplementary records and the unmapped mate of a duplicate',
  },
  removeDuplicates: {
    type: SWITCH,
    modes: WRITING,
    changes: 'content',
    help: 'With --markDuplicates: leave the duplicates out of the output',
  },
} as const satisfies Section;

const OUTPUT = {
  output: {
    flag: 'out',
    letter: 'o',
    type: path(),
    modes: ONE_OUTPUT,
    changes: 'nothing',
    isClassic: true,
    help: 'The output file. Its name sets the format: .bam, .ubam (uncompressed BAM), .sam.gz, .cram, or otherwise SAM. Use -, -.bam or -.ubam for standard output',
  },
  outFormat: {
    type: inAnyCase(choice('FORMAT', OUTPUT_FORMATS)),
    modes: WRITING,
    changes: 'nothing',
    help: 'The format of the output, whatever its name: bam, ubam, sam, sam.gz or cram. With --config: bam (the default) or cram',
  },
  split: {
    type: SWITCH,
    modes: ONE_OUTPUT,
    changes: 'content',
    help: "Write several outputs. --out is then a pattern, as in 'by-sample/{SM}.bam'. {XX} stands for a field of the read's @RG line, {tag:XX} for a tag of the read, and {contig} for its contig",
  },
  splitTable: {
    type: path('TABLE'),
    modes: ONE_OUTPUT,
    changes: 'content',
    warnsOfRepeat: true,
    help: 'With --split by a tag or by contig: put values that have the same name in TABLE into one output. TABLE has two columns, a value and its name, such as a cell barcode and its cluster',
  },
  overwrite: {
    type: SWITCH,
    modes: WRITING,
    changes: 'nothing',
    help: 'Replace an existing output. This is needed with positional inputs, with --split, and for a cohort output that may be the only copy of its reads',
  },
  index: {
    aliases: ['write-index'],
    type: SWITCH,
    modes: WRITING,
    changes: 'bytes',
    help: 'Also write an index: BAI, CSI if a contig is longer than 2^29 bases, or CRAI for CRAM. Also spelled --write-index',
    negation: 'Do not write the index that flowcell-lane mode writes by default',
  },
  csi: { type: SWITCH, modes: WRITING, changes: 'bytes', help: 'Also write an index in CSI format' },
  indexFile: {
    type: path(),
    modes: ONE_OUTPUT,
    changes: 'nothing',
    help: 'Write the index to FILE instead of beside the output. A name that ends in .csi gives a CSI index',
  },
  md5: {
    type: SWITCH,
    modes: ONE_OUTPUT,
    changes: 'bytes',
    isImpliedByCohort: true,
    help: 'Also write a checksum file for md5sum -c',
  },
  verify: {
    type: SWITCH,
    modes: ONE_OUTPUT,
    changes: 'nothing',
    isImpliedByCohort: true,
    help: 'Read the output back and compare it with the inputs. If they differ, the run fails and leaves no output',
  },
  level: {
    type: wholeNumber('0-9', 0, 9),
    modes: WRITING,
    changes: 'bytes',
    help: 'The compression level, from 0 (none) and 1 (fastest) to 9 (smallest). Default: 6',
  },
  cramVersion: {
    type: choice('3.0|3.1', ['3.0', '3.1']),
    modes: WRITING,
    changes: 'bytes',
    help: 'The version of CRAM output. Default: 3.0, but CRAM files that are repaired or joined without decoding keep their version',
  },
  cramReference: {
    type: choice('external|embedded|none', ['external', 'embedded', 'none']),
    modes: WRITING,
    changes: 'bytes',
    help: 'Whether CRAM output uses an external FASTA file, embeds its reference, or uses none. Default: external, unless no input needs a FASTA file',
  },
  allowCramChanges: {
    type: SWITCH,
    modes: WRITING,
    changes: 'nothing',
    help: 'Let --verify accept the few changes that CRAM always makes, such as = and X in a CIGAR becoming M, and count them',
  },
  threads: {
    letter: '@',
    type: threadCount(MOST_THREADS),
    modes: ALL,
    changes: 'nothing',
    help: 'The number of threads. Default: the number of CPUs available, up to 24',
  },
} as const satisfies Section;

const RESULTS = {
  log: {
    letter: 'L',
    type: path(),
    modes: WRITING,
    changes: 'nothing',
    isClassic: true,
    help: 'The log file, or - for standard error. Default: the name of the output followed by .log',
  },
  verbose: {
    letter: 'v',
    type: SWITCH,
    modes: WRITING,
    changes: 'nothing',
    isClassic: true,
    help: 'Also write the log to standard error',
  },
  report: {
    type: path(),
    modes: ALL,
    changes: 'nothing',
    help: 'Write a JSON report with the counts, warnings, size and run time',
  },
  stats: {
    type: SWITCH,
    modes: WRITING,
    changes: 'nothing',
    help: 'Add statistics on reads and bases to the log and the report',
  },
  qc: {
    type: SWITCH,
    modes: WRITING,
    changes: 'bytes',
    help: 'Also write flagstat and idxstats files as samtools does, and read counts by read group for MultiQC',
  },
  dryRun: {
    type: SWITCH,
    modes: WRITING,
    changes: 'nothing',
    help: 'Check the options, tables and headers, and print the output header without writing any file',
  },
} as const satisfies Section;

const COMMAND = { modes: ALL, changes: 'nothing', isForCommand: true } as const;

const CLUSTERS = {
  config: {
    type: path(),
    modes: ['cohort', 'inspect'],
    changes: 'nothing',
    warnsOfRepeat: true,
    help: 'Process a cohort. FILE is a sample sheet with a row for each input: sample, BAM, and optionally centre and library',
  },
  outDir: {
    type: path('DIR'),
    modes: COHORT,
    changes: 'nothing',
    help: 'With --config: the folder for the output files',
  },
  perSample: {
    type: SWITCH,
    modes: COHORT,
    changes: 'nothing',
    help: 'With --config: merge the files of each sample into one output',
  },
  renameSamples: {
    type: SWITCH,
    modes: COHORT,
    changes: 'content',
    help: 'With --config: give the reads the sample of their row, even if their @RG line names another',
  },
  resume: {
    type: SWITCH,
    modes: COHORT,
    changes: 'nothing',
    help: 'With --config: skip the outputs that are already complete',
  },
  task: {
    type: wholeNumber('I', 1, 2 ** 31),
    modes: COHORT,
    changes: 'nothing',
    help: 'With --config: make only the I-th output, counting from 1 with the largest first',
  },
  shard: {
    type: SHARD,
    modes: MERGE,
    changes: 'bytes',
    help: 'Divide the genome into N ranges, and merge only the I-th, counting from 1. The inputs need indexes',
  },
  plan: {
    ...COMMAND,
    type: path(),
    help: 'Read the settings of a workflow from a JSON file, and print its jobs as JSON',
  },
  job: { ...COMMAND, type: path(), help: 'Run one job that --plan printed' },
} as const satisfies Section;

const HELP = {
  help: { ...COMMAND, letter: 'h', type: SWITCH, help: 'Show the help. -h shows only the everyday options' },
  version: { ...COMMAND, type: SWITCH, help: 'Show the version' },
  completion: { ...COMMAND, type: SWITCH, help: 'Print a script for tab completion in bash or zsh' },
} as const satisfies Section;

const IGNORED = {
  noPhoneHome: {
    ...COMMAND,
    aliases: ['nophonehome'],
    type: SWITCH,
    isClassic: true,
    help: 'Accepted and ignored: mergeBam never uses the network',
  },
  phoneHomeThinning: {
    ...COMMAND,
    aliases: ['phonehomethinning'],
    type: text('N'),
    isClassic: true,
    help: 'Accepted and ignored',
  },
} as const satisfies Section;

/** The sections of the help, by title. The everyday options of cli/usage.ts come first, in a section of their own. */
export const SECTIONS: Readonly<Record<string, Section>> = {
  Inputs: INPUTS,
  'Read groups': READ_GROUPS,
  'Read groups from read names, with --mode flowcell-lane': FROM_NAMES,
  'Sort orders, headers and tags': RECORDS_AND_HEADERS,
  Duplicates: DUPLICATES,
  Output: OUTPUT,
  'Logs and reports': RESULTS,
  'Cohorts and clusters': CLUSTERS,
  Help: HELP,
  'Ignored options of bamUtil': IGNORED,
};

export const SCHEMA = {
  ...INPUTS,
  ...READ_GROUPS,
  ...FROM_NAMES,
  ...RECORDS_AND_HEADERS,
  ...DUPLICATES,
  ...OUTPUT,
  ...RESULTS,
  ...CLUSTERS,
  ...HELP,
  ...IGNORED,
};

/** The options that decide which records a run has, and not how they are written. `mergeRecords` has only these. */
export const RECORD_OPTIONS = {
  ...INPUTS,
  ...READ_GROUPS,
  ...FROM_NAMES,
  ...RECORDS_AND_HEADERS,
  ...DUPLICATES,
  shard: CLUSTERS.shard,
  threads: OUTPUT.threads,
};

export const READ_NAME_OPTIONS = Object.keys(FROM_NAMES) as readonly (keyof typeof FROM_NAMES)[];

export interface Option extends OptionSpec {
  readonly key: keyof typeof SCHEMA;
  readonly flag: string;
}

export const OPTIONS: readonly Option[] = Object.entries(SCHEMA).map(([key, spec]) => ({
  key: key as Option['key'],
  flag: key,
  ...spec,
}));
