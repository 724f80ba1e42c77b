import { MOST_THREADS } from '../../pipeline/threads/thread-pool.js';
import { formatOfName, isIndexable } from '../../pipeline/write/output-format.js';
import { checkChoice, checkRange, refuseOption } from '../../base/support/value-checks.js';
import { isWrittenThrough } from '../../base/io/paths.js';
import { headerValueProblem } from '../read-groups/group-fields.js';
import { compileNamePattern } from '../../pipeline/regroup/read-names.js';
import type { CohortOptions, CommonOptions, MergeOptions } from './option-types.js';

const ORDERS = ['coordinate', 'queryname', 'lexicographic', 'none'];
const LANE_OPTIONS = ['sample', 'library', 'centre', 'platform', 'namePattern', 'unknownLane'] as const;

export function checkMergeOptions(options: MergeOptions): void {
  checkChoice('--mode', options.mode, ['merge', 'flowcell-lane']);
  checkCommonOptions(options);
  checkInputs(options);
  checkOutput(options);
  const { shard, order = 'coordinate' } = options;
  if (!shard) return;
  checkRange('The N of --shard I/N', shard.count, 1, 1_000_000);
  checkRange('The I of --shard I/N', shard.index, 1, shard.count);
  if (order !== 'coordinate') refuseOption(`--shard divides by coordinate, and cannot go with --order ${order}.`);
  if (options.mode === 'flowcell-lane') {
    refuseOption(
      '--shard cannot go with --mode flowcell-lane, whose header needs every read. Use --task for a cohort.',
    );
  }
}

export function checkCohortOptions(options: CohortOptions): void {
  if (!options.config) refuseOption('Name the cohort config with --config.');
  if (!options.outDir) refuseOption('--config needs --outDir, the folder for the new files.');
  checkCommonOptions(options);
}

function checkCommonOptions(options: CommonOptions & Pick<MergeOptions, 'sample'>): void {
  const { order, index, csi } = options;
  checkChoice('--order', order, ORDERS);
  checkChoice('--headers', options.headers, ['strict', 'compatible']);
  checkRange('--threads', options.threads, 1, MOST_THREADS);
  checkRange('--level', options.level, 0, 9);
  if (options.regions && options.regionFile !== undefined) refuseOption('Give --regions or --regionFile, not both.');
  if (options.regions?.length === 0) refuseOption('--regions is empty. Give a region, or leave the option out.');
  if (csi && index === false) refuseOption('Give --csi or --no-index, not both.');
  if ((index || csi) && order !== undefined && order !== 'coordinate') {
    refuseOption(`An index needs coordinate order, so --index and --csi cannot go with --order ${order}.`);
  }
  for (const name of [...LANE_OPTIONS, 'regionFile', 'reference', 'report', 'log'] as const) {
    if (options[name]?.trim() === '') refuseOption(`--${name} is empty. Give a value, or leave the option out.`);
  }
  for (const problem of LANE_OPTIONS.map((name) => headerValueProblem(`--${name}`, options[name] ?? ''))) {
    if (problem) refuseOption(problem);
  }
  if (options.namePattern !== undefined) compileNamePattern(options.namePattern);
}

function checkInputs(options: MergeOptions): void {
  const { inputs = [], list } = options;
  if (list !== undefined && inputs.length > 0) refuseOption('Give --in or --list, not both.');
  if (list === '' || inputs.includes(''))
    refuseOption('The name of an input or of the list is empty. Check its variable.');
  if (options.replaceRG && list === undefined)
    refuseOption('--replaceRG needs --list, which gives the new read groups.');
  if (options.mode === 'flowcell-lane') {
    if (list !== undefined)
      refuseOption('--list cannot go with --mode flowcell-lane. Use --in, or --config for a cohort.');
    if (inputs.length === 0) refuseOption('Name an input with --in, or a cohort with --config.');
    if (options.sample === undefined) refuseOption('--mode flowcell-lane needs --sample, the name for the SM field.');
    return;
  }
  const stray = LANE_OPTIONS.find((name) => options[name] !== undefined);
  if (stray) refuseOption(`--${stray} needs --mode flowcell-lane. For a plain merge, give read groups with --list.`);
  if (list === undefined && inputs.length < 2)
    refuseOption('Give at least two files with --in, or a list with --list.');
}

function checkOutput(options: MergeOptions): void {
  const { output, level } = options;
  if (!output) refuseOption('Name the output with --out. Use - for standard output.');
  const format = formatOfName(output);
  const needsFile = (['index', 'csi', 'md5', 'verify'] as const).find((name) => options[name]);
  if (needsFile && isWrittenThrough(output)) {
    refuseOption(`--${needsFile} needs a regular file as the output, and ${output} is a pipe or a device.`);
  }
  if ((options.index || options.csi) && !isIndexable(format)) {
    refuseOption(`--index and --csi need BAM output, and ${output} is not. End its name in .bam.`);
  }
  if (level !== undefined && (format === 'sam' || (format === 'ubam' && level > 0))) {
    refuseOption(`--level has no use for ${output}, which is not compressed. End its name in .bam or .sam.gz.`);
  }
  if (format === 'cram' && options.reference === undefined) {
    refuseOption('CRAM output needs --reference, the FASTA file that the reads were aligned to.');
  }
}
