export interface OptionSpec {
  /** Without the dashes. */
  readonly name: string;
  readonly letter?: string;
  readonly aliases?: readonly string[];
  /** What the help calls its value. A switch has none. */
  readonly value?: string;
  readonly help: string;
}

/** bamUtil's options. Only these may be shortened, so that no new option breaks an old script. */
export const CLASSIC_OPTIONS: readonly OptionSpec[] = [
  { name: 'in', letter: 'i', value: 'FILE', help: 'A SAM, BAM or CRAM input, or - for stdin. Give two or more' },
  {
    name: 'list',
    letter: 'l',
    value: 'FILE',
    help: 'An RGAList: a table with the columns BAM, ID and SM. Each read gets the ID of its row as RG',
  },
  {
    name: 'out',
    letter: 'o',
    value: 'FILE',
    help: 'The output: .bam, .ubam, .sam.gz, .cram, or else SAM. -, -.bam and -.ubam are stdout',
  },
  {
    name: 'regions',
    letter: 'r',
    value: 'LIST',
    help: 'Take only these: chr, chr:start, chr:start-end or *, with commas between',
  },
  { name: 'regionFile', letter: 'R', value: 'FILE', help: 'One region a line, or a .bed file' },
  { name: 'ignorePI', letter: 'I', help: 'Let two @RG lines with one ID differ in PI' },
  { name: 'log', letter: 'L', value: 'FILE', help: 'The log, or - for stderr. Default: the output plus .log' },
  { name: 'verbose', letter: 'v', help: 'Write the log to stderr too' },
  { name: 'noPhoneHome', aliases: ['nophonehome'], help: 'Does nothing: mergeBam never uses the network' },
  { name: 'phoneHomeThinning', aliases: ['phonehomethinning'], value: 'N', help: 'Does nothing' },
];

/** The parser and the help both read this table. */
export const OPTION_GROUPS: Readonly<Record<string, readonly OptionSpec[]>> = {
  'Options of bamUtil mergeBam': CLASSIC_OPTIONS,
  'Output and checks': [
    { name: 'index', help: 'Write a BAI index too, or CSI for contigs over 2^29 bases' },
    { name: 'csi', help: 'Write a CSI index too' },
    { name: 'md5', help: 'Write a file for md5sum -c too' },
    { name: 'verify', help: 'Read the output again, and compare it with the inputs, before it gets its name' },
    { name: 'report', value: 'FILE', help: 'Write counts, warnings, size and time as JSON' },
    { name: 'stats', help: 'Put counts and rates of reads and bases in the log and the report' },
    { name: 'dryRun', help: 'Check options, list and headers, print the header, and write nothing' },
    { name: 'level', value: '0-9', help: 'The compression level. 1 is fastest' },
    { name: 'threads', value: 'N', help: 'Default: the CPUs that this process may use, at most 8' },
  ],
  'Inputs and headers': [
    {
      name: 'order',
      value: 'ORDER',
      help: 'coordinate (default), queryname (samtools), lexicographic (Picard), or none to concatenate',
    },
    {
      name: 'headers',
      value: 'RULE',
      help: 'strict (default), or compatible to unite @HD, @SQ and @CO lines that differ',
    },
    { name: 'keepPG', help: 'Keep every @PG line, with a suffix for IDs that collide' },
    { name: 'addPG', help: 'Add a @PG line for this run' },
    { name: 'replaceRG', help: 'With --list: drop the @RG lines of the inputs' },
    { name: 'reference', value: 'FASTA', help: 'The reference for CRAM, which needs samtools on PATH' },
    { name: 'ignoreEOF', help: 'Accept an old BAM that lacks only its end marker' },
  ],
  'Read groups from read names': [
    {
      name: 'mode',
      value: 'MODE',
      help: 'merge (default), or flowcell-lane to give each read the group of its flowcell and lane',
    },
    { name: 'sample', value: 'NAME', help: 'The SM field' },
    { name: 'library', value: 'NAME', help: 'Ends the LB field. Default: 1' },
    { name: 'centre', aliases: ['center'], value: 'NAME', help: 'The CN field. Also spelled --center' },
    { name: 'platform', value: 'NAME', help: 'The PL field. Default: illumina' },
    { name: 'namePattern', value: 'REGEX', help: 'For other read names: a pattern with the groups flowcell and lane' },
    { name: 'unknownLane', value: 'ID', help: 'The read group for names that fit no pattern' },
    { name: 'no-index', help: 'Write no index, which this mode does by default' },
  ],
  'Cohorts and clusters': [
    {
      name: 'config',
      value: 'FILE',
      help: 'With --mode flowcell-lane: a row for each file, with sample, BAM, centre and library',
    },
    { name: 'outDir', value: 'DIR', help: 'With --config: the folder for the new files' },
    { name: 'perSample', help: 'With --config: merge the files of each sample' },
    { name: 'resume', help: 'With --config: skip what is complete' },
    { name: 'task', value: 'I', help: 'With --config: run only the I-th unit, from 1, largest first' },
    { name: 'shard', value: 'I/N', help: 'Merge only the I-th of N coordinate ranges of indexed inputs, from 1' },
  ],
  Help: [
    { name: 'help', letter: 'h', help: 'Show this help' },
    { name: 'version', help: 'Show the version' },
  ],
};

export const ALL_OPTIONS: readonly OptionSpec[] = Object.values(OPTION_GROUPS).flat();
