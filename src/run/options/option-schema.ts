/*
 * Every option is declared here, and nowhere else. The command's parser and help, the library's types and checks,
 * the @PG command and the resume recipe all follow from this.
 */
import { NATURAL_ORDERS } from '../../formats/bam/natural-order.js';
import { MOST_THREADS } from '../../pipeline/threads/thread-pool.js';
import type { OptionSpec } from './option-spec.js';
import {
  choice,
  COMMA_LIST,
  path,
  PATHS,
  repeatable,
  SHARD,
  SWITCH,
  text,
  threadCount,
  wholeNumber,
} from './value-types.js';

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
    help: 'A SAM, BAM or CRAM input, or - for stdin. Repeat it for each',
  },
  files: {
    type: PATHS,
    modes: NAMED_INPUTS,
    changes: 'content',
    isBare: true,
    help: 'Inputs as bare names. One is enough, and an existing output needs --overwrite',
  },
  inList: {
    type: path(),
    modes: NAMED_INPUTS,
    changes: 'content',
    warnsOfRepeat: true,
    help: 'Inputs, one path a line, or - to read them from stdin',
  },
  mode: {
    type: choice('MODE', ['merge', 'flowcell-lane', 'inspect']),
    modes: ALL,
    changes: 'content',
    help: 'merge (default); flowcell-lane for groups from read names; inspect to look and write nothing',
  },
  list: {
    letter: 'l',
    type: path(),
    modes: MERGE,
    changes: 'content',
    isClassic: true,
    warnsOfRepeat: true,
    help: 'An RGAList: a table with the columns BAM, ID and SM. Each read gets the ID of its row as RG',
  },
  reference: { type: path('FASTA'), modes: ALL, changes: 'nothing', help: 'The reference for CRAM' },
  ignoreEOF: { type: SWITCH, modes: ALL, changes: 'bytes', help: 'Accept an old BAM that lacks only its end marker' },
} as const satisfies Section;

const READ_GROUPS = {
  readGroup: {
    type: repeatable('LINE'),
    modes: MERGE,
    changes: 'content',
    help: String.raw`Give every read this one group: '@RG\tID:x\tSM:y', or repeated with a field each`,
  },
  setRG: {
    type: repeatable('TAG:VALUE'),
    modes: WRITING,
    changes: 'content',
    help: "Set a field on every @RG line. No value removes it, and {XX} is the line's own field",
  },
  sample: { type: text('NAME'), modes: ONE_OUTPUT, changes: 'content', help: 'The SM field of every @RG line' },
  editRG: {
    type: path('TABLE'),
    modes: MERGE,
    changes: 'content',
    warnsOfRepeat: true,
    help: "Change groups by a table: a column OLD with a group's ID, perhaps BAM, and new fields",
  },
  dropRG: { type: repeatable('ID'), modes: MERGE, changes: 'content', help: 'Remove an @RG line that no read has' },
  keepRG: {
    type: SWITCH,
    modes: MERGE,
    changes: 'content',
    help: 'Keep every group, with a suffix for IDs that collide',
  },
} as const satisfies Section;

const FROM_NAMES = {
  library: { type: text('NAME'), modes: LANES, changes: 'content', help: 'Ends the LB field. Default: 1' },
  keepLibraries: { type: SWITCH, modes: LANES, changes: 'content', help: 'A read keeps the LB of its old group' },
  centre: {
    aliases: ['center'],
    type: text('NAME'),
    modes: LANES,
    changes: 'content',
    help: 'The CN field. Also spelled --center',
  },
  platform: { type: text('NAME'), modes: LANES, changes: 'content', help: 'The PL field. Default: as the names show' },
  namePattern: {
    type: text('REGEX'),
    modes: [...LANES, 'inspect'],
    changes: 'content',
    help: 'For other read names: a pattern with the groups flowcell and lane',
  },
  unknownLane: {
    type: text('ID'),
    modes: LANES,
    changes: 'content',
    help: 'The read group for names that fit no pattern',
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
    help: 'Take only these: chr, chr:start, chr:start-end or *, with commas between',
  },
  regionFile: {
    letter: 'R',
    type: path(),
    modes: WRITING,
    changes: 'content',
    isClassic: true,
    warnsOfRepeat: true,
    help: 'One region a line, or a .bed file',
  },
  order: {
    type: choice('ORDER', ['coordinate', 'queryname', 'lexicographic', 'none']),
    modes: WRITING,
    changes: 'content',
    help: 'coordinate (default), queryname (samtools), lexicographic (Picard), or none to concatenate',
  },
  naturalOrder: {
    type: choice('RULE', NATURAL_ORDERS),
    modes: WRITING,
    changes: 'content',
    help: 'With --order queryname: samtools-1.16, samtools-1.17 or samtools-1.20. Default: as the inputs show',
  },
  headers: {
    type: choice('RULE', ['strict', 'compatible']),
    modes: WRITING,
    changes: 'content',
    help: 'strict (default), or compatible to unite @HD, @SQ and @CO lines that differ',
  },
  ignorePI: {
    letter: 'I',
    type: SWITCH,
    modes: WRITING,
    changes: 'content',
    isClassic: true,
    help: 'Let two @RG lines with one ID differ in PI',
  },
  keepPG: {
    type: SWITCH,
    modes: WRITING,
    changes: 'content',
    help: 'Keep every @PG line, with a suffix for IDs that collide',
  },
  addPG: { type: SWITCH, modes: WRITING, changes: 'content', help: 'Add a @PG line for this run' },
  replaceRG: { type: SWITCH, modes: MERGE, changes: 'content', help: 'With --list: drop the @RG lines of the inputs' },
  comment: { type: repeatable('TEXT'), modes: WRITING, changes: 'content', help: 'Add a @CO line' },
} as const satisfies Section;

const OUTPUT = {
  output: {
    flag: 'out',
    letter: 'o',
    type: path(),
    modes: ONE_OUTPUT,
    changes: 'nothing',
    isClassic: true,
    help: 'The output: .bam, .ubam, .sam.gz, .cram, or else SAM. -, -.bam and -.ubam are stdout',
  },
  overwrite: {
    type: SWITCH,
    modes: WRITING,
    changes: 'nothing',
    help: 'Replace an output that would be kept for safety',
  },
  index: {
    aliases: ['write-index'],
    type: SWITCH,
    modes: WRITING,
    changes: 'bytes',
    help: 'Write an index too: BAI, CSI for contigs over 2^29 bases, or CRAI. Also --write-index',
    negation: 'Write no index in flowcell-lane mode, which does by default',
  },
  csi: { type: SWITCH, modes: WRITING, changes: 'bytes', help: 'Write a CSI index too' },
  md5: {
    type: SWITCH,
    modes: ONE_OUTPUT,
    changes: 'bytes',
    isImpliedByCohort: true,
    help: 'Write a file for md5sum -c too',
  },
  verify: {
    type: SWITCH,
    modes: ONE_OUTPUT,
    changes: 'nothing',
    isImpliedByCohort: true,
    help: 'Read the output again, and compare it with the inputs, before it gets its name',
  },
  level: {
    type: wholeNumber('0-9', 0, 9),
    modes: WRITING,
    changes: 'bytes',
    help: 'The compression level. 1 is fastest',
  },
  cramVersion: {
    type: choice('3.0|3.1', ['3.0', '3.1']),
    modes: WRITING,
    changes: 'bytes',
    help: "Of CRAM output. Default: 3.0, but a repaired CRAM keeps its input's",
  },
  threads: {
    letter: '@',
    type: threadCount(MOST_THREADS),
    modes: ALL,
    changes: 'nothing',
    help: 'Default: the CPUs that this process may use, at most 8',
  },
} as const satisfies Section;

const RESULTS = {
  log: {
    letter: 'L',
    type: path(),
    modes: WRITING,
    changes: 'nothing',
    isClassic: true,
    help: 'The log, or - for stderr. Default: the output plus .log',
  },
  verbose: {
    letter: 'v',
    type: SWITCH,
    modes: WRITING,
    changes: 'nothing',
    isClassic: true,
    help: 'Write the log to stderr too',
  },
  report: { type: path(), modes: ALL, changes: 'nothing', help: 'Write counts, warnings, size and time as JSON' },
  stats: {
    type: SWITCH,
    modes: WRITING,
    changes: 'nothing',
    help: 'Put counts and rates of reads and bases in the log and the report',
  },
  qc: {
    type: SWITCH,
    modes: WRITING,
    changes: 'bytes',
    help: "Write samtools' flagstat and idxstats, and the reads of each group for MultiQC, beside the output",
  },
  dryRun: {
    type: SWITCH,
    modes: WRITING,
    changes: 'nothing',
    help: 'Check options, tables and headers, print the header, and write nothing',
  },
} as const satisfies Section;

const COMMAND = { modes: ALL, changes: 'nothing', isForCommand: true } as const;

const CLUSTERS = {
  config: {
    type: path(),
    modes: ['cohort', 'inspect'],
    changes: 'nothing',
    warnsOfRepeat: true,
    help: 'A cohort: a row for each file, with sample, BAM, centre and library',
  },
  outDir: { type: path('DIR'), modes: COHORT, changes: 'nothing', help: 'With --config: the folder for the new files' },
  outFormat: {
    type: choice('bam|cram', ['bam', 'cram']),
    modes: COHORT,
    changes: 'nothing',
    help: 'With --config: the format of the new files. Default: bam',
  },
  perSample: { type: SWITCH, modes: COHORT, changes: 'nothing', help: 'With --config: merge the files of each sample' },
  resume: { type: SWITCH, modes: COHORT, changes: 'nothing', help: 'With --config: skip what is complete' },
  task: {
    type: wholeNumber('I', 1, 2 ** 31),
    modes: COHORT,
    changes: 'nothing',
    help: 'With --config: run only the I-th unit, from 1, largest first',
  },
  shard: {
    type: SHARD,
    modes: MERGE,
    changes: 'bytes',
    help: 'Merge only the I-th of N coordinate ranges of indexed inputs, from 1',
  },
  plan: { ...COMMAND, type: path(), help: "Print the jobs for a workflow's settings. Both are JSON" },
  job: { ...COMMAND, type: path(), help: 'Run one job of such a plan' },
} as const satisfies Section;

const HELP = {
  noPhoneHome: {
    ...COMMAND,
    aliases: ['nophonehome'],
    type: SWITCH,
    isClassic: true,
    help: 'Does nothing: mergeBam never uses the network',
  },
  phoneHomeThinning: {
    ...COMMAND,
    aliases: ['phonehomethinning'],
    type: text('N'),
    isClassic: true,
    help: 'Does nothing',
  },
  help: { ...COMMAND, letter: 'h', type: SWITCH, help: 'Show this help' },
  version: { ...COMMAND, type: SWITCH, help: 'Show the version' },
  completion: { ...COMMAND, type: SWITCH, help: 'Print the script with which bash or zsh completes these options' },
} as const satisfies Section;

/** By their titles in the help, which puts bamUtil's options before them. */
export const SECTIONS: Readonly<Record<string, Section>> = {
  Inputs: INPUTS,
  'Read groups': READ_GROUPS,
  'Read groups from read names, with --mode flowcell-lane': FROM_NAMES,
  'Orders and headers': RECORDS_AND_HEADERS,
  Output: OUTPUT,
  Results: RESULTS,
  'Cohorts and clusters': CLUSTERS,
  Help: HELP,
};

export const SCHEMA = {
  ...INPUTS,
  ...READ_GROUPS,
  ...FROM_NAMES,
  ...RECORDS_AND_HEADERS,
  ...OUTPUT,
  ...RESULTS,
  ...CLUSTERS,
  ...HELP,
};

export interface Option extends OptionSpec {
  readonly key: keyof typeof SCHEMA;
  readonly flag: string;
}

export const OPTIONS: readonly Option[] = Object.entries(SCHEMA).map(([key, spec]) => ({
  key: key as Option['key'],
  flag: key,
  ...spec,
}));
