// Checks a run's options as a whole, after the schema has checked each by itself.
import { ALIGNMENT_FILE, isStandardStream, isWrittenThrough } from '../../base/io/paths.js';
import { checkChoice, refuseOption } from '../../base/support/value-checks.js';
import { quote, shellWord } from '../../base/support/wording.js';
import { compileNamePattern } from '../../pipeline/regroup/name-pattern.js';
import { isIndexable } from '../../pipeline/write/output-format.js';
import {
  checkCombinations,
  editsReads,
  firstGiven,
  isGiven,
  MAY_READ_STANDARD_INPUT,
  NEED_CRAM_OUTPUT,
  NEED_OUTPUT_FILE,
} from './option-combinations.js';
import { type Mode, type Option, OPTIONS, READ_NAME_OPTIONS, RECORD_OPTIONS } from './option-schema.js';
import type { CohortOptions, CommonOptions, InspectOptions, MergeOptions, OptionValues } from './option-types.js';
import { outputSpecOf } from './output-spec.js';
import { eachOf } from './value-types.js';
import { fieldsOfPattern, isReadField, leavesFolderOfField, misspeltFieldOf } from './output-pattern.js';

const PIPE_REMEDY = 'To read standard input, give - as the name of an input.';

const NEEDS_LANE_MODE = 'needs --mode flowcell-lane. In a plain merge, --setRG sets the fields of read groups.';

const HEADER_VALUES = ['sample', 'library', 'centre', 'platform', 'namePattern', 'unknownLane'] as const;

/** Refuses an option that the mode does not have. */
export function checkMode(options: OptionValues, mode: Mode): void {
  const stray = OPTIONS.find(
    ({ key, modes, isImpliedByCohort }) =>
      isGiven(options[key]) && !modes.includes(mode) && !(isImpliedByCohort && mode === 'cohort'),
  );
  if (stray)
    refuseOption(
      `${stray.isPositional ? 'An input file as a positional argument' : `--${stray.flag}`} ${whyStray(stray, mode)}`,
    );
}

function whyStray({ key, modes }: Option, mode: Mode): string {
  if (mode === 'inspect') return 'cannot be used with --mode inspect, which writes no output.';
  if (mode === 'cohort' && key === 'duplicateMetrics')
    return 'cannot be used with --config, where each output gets its own metrics file.';
  if (mode === 'cohort' && key === 'output') return 'cannot be used with --config. Name a folder with --outDir.';
  if (mode === 'cohort') return 'cannot be used with --config, whose rows give the inputs, samples and outputs.';
  if (key === 'config') return 'is for a cohort. Call runCohort, not mergeBam.';
  if (!modes.includes('merge') && !modes.includes('flowcell-lane')) return 'is for a cohort, and needs --config.';
  if (mode === 'merge') return NEEDS_LANE_MODE;
  if (key === 'shard')
    return 'cannot be used with --mode flowcell-lane, which must see every read to write the header. To divide a cohort, use --task.';
  return 'cannot be used with --mode flowcell-lane, which makes new read groups from read names. Use --in, or --config for a cohort.';
}

export function checkMergeOptions(options: MergeOptions): void {
  const { mode = 'merge' } = options;
  if ((mode as Mode) === 'inspect') refuseOption('--mode inspect writes no output: call inspectFiles, not mergeBam.');
  checkMode(options, mode);
  checkCommonOptions(options);
  const movesLanes = eachOf(options.changeRG).some((text) => text.includes('LANE:'));
  if (mode === 'merge' && options.namePattern !== undefined && !movesLanes)
    refuseOption('--namePattern needs --mode flowcell-lane, or --changeRG with a LANE.');
  checkInputs(options);
  checkOutput(options);
}

/** `mergeRecords` writes nothing, so an option for writing would seem to work and have no effect. */
export function refuseOptionsForWriting(options: OptionValues): void {
  const stray = OPTIONS.find(({ key }) => isGiven(options[key]) && !(key in RECORD_OPTIONS));
  if (!stray) return;
  const remedy = 'Write the records with a SamFileWriter, or call mergeBam.';
  refuseOption(`mergeRecords writes no output file, so it does not have the option ${stray.key}. ${remedy}`);
}

export function checkCohortOptions(options: CohortOptions): void {
  if (!options.config) refuseOption('Name the cohort config with --config.');
  if (!options.outDir) refuseOption('--config needs --outDir, the folder for the new files.');
  const forNames = firstGiven(options, READ_NAME_OPTIONS);
  if (options.mode === 'merge' && forNames) refuseOption(`--${forNames} ${NEEDS_LANE_MODE}`);
  if (options.mode !== 'merge' && options.renameSamples)
    refuseOption('Leave out --renameSamples. In flowcell-lane mode, the config always gives the sample.');
  checkChoice('With --config, --outFormat', options.outFormat, ['bam', 'cram']);
  for (const key of ['renameContigs', 'headerFrom'] as const)
    if (eachOf(options[key]).some(isWrittenThrough))
      refuseOption(`With --config, --${key} needs a regular file, because it is read for each output.`);
  if (options.barcodeSuffix && !options.perSample)
    refuseOption('With --config, --barcodeSuffix needs --perSample, because it numbers the inputs of one output.');
  const isCram = options.outFormat === 'cram';
  if (isCram && options.csi) refuseOption('--csi is for BAM. With --outFormat cram each file gets a .crai.');
  const forCram = firstGiven(options, NEED_CRAM_OUTPUT);
  if (!isCram && forCram) refuseOption(`With --config, --${forCram} needs --outFormat cram.`);
  checkCommonOptions(options);
}

export function checkInspectOptions(options: InspectOptions): void {
  const hasNames = [options.inputs, options.files, options.inList].some(isGiven);
  if (hasNames === (options.config !== undefined))
    refuseOption(
      `--mode inspect needs the names of files, or --config${hasNames ? ', but not both.' : `. ${PIPE_REMEDY}`}`,
    );
  if (options.namePattern !== undefined) compileNamePattern(options.namePattern);
}

function checkCommonOptions(options: CommonOptions & Pick<MergeOptions, 'sample'>): void {
  checkCombinations(options);
  checkRemovedTags(options);
  const misshapen = eachOf(options.selectRG).find((field) => !/^[A-Za-z][A-Za-z\d]:\P{Cc}+$/u.test(field));
  if (misshapen !== undefined)
    refuseOption(
      `--selectRG is ${quote(misshapen)}, and must be a field of an @RG line, such as ID:lane1 or SM:tumour.`,
    );
  if ([options.regionFile, ...(options.regions ?? [])].some((value) => /^@RG[\t\\]/.test(value ?? '')))
    refuseOption('Here -r and -R select regions, as in bamUtil. Give an @RG line with --readGroup.');
  for (const name of HEADER_VALUES) refuseControlCharacters(name, options[name] ?? '', /\p{Cc}/u);
  for (const comment of eachOf(options.comment)) refuseControlCharacters('comment', comment, /[^\P{Cc}\t]/u);
  if (options.namePattern !== undefined) compileNamePattern(options.namePattern);
}

function checkRemovedTags({ removeTags = [], umiTag, output = '' }: CommonOptions & { output?: string }): void {
  if (removeTags.includes('RG'))
    refuseOption('--removeTags cannot remove RG, which links a read to its sample. To replace it, use --readGroup.');
  if (removeTags.includes('CG'))
    refuseOption('--removeTags cannot remove CG, which holds the CIGAR of a very long read. Leave it out of the list.');
  const needed = removeTags.find((tag) => tag === umiTag || fieldsOfPattern(output).includes(`tag:${tag}`));
  if (needed)
    refuseOption(
      `${needed === umiTag ? '--umiTag' : 'The split'} needs the tag ${needed}, which --removeTags would remove first. Remove it in a second run.`,
    );
}

/** In a header, such a character could start another field or line. */
function refuseControlCharacters(name: string, value: string, forbidden: RegExp): void {
  if (forbidden.test(value))
    refuseOption(`--${name} ${quote(value)} contains a line break or another control character. Remove it.`);
}

function checkInputs(options: MergeOptions): void {
  const { inputs = [], files, inList, list, mode, output } = options;
  checkStandardInput(options);
  const isLanes = mode === 'flowcell-lane';
  if (![inputs, files, inList, list].some(isGiven)) {
    refuseOption(
      `No input was given. Name the inputs as positional arguments, with --in, or in a table with ${isLanes ? '--config' : '--list'}. ${PIPE_REMEDY}`,
    );
  }
  if (isLanes && options.sample === undefined)
    refuseOption('--mode flowcell-lane needs --sample, the name for the SM field.');
  // bamUtil refuses this as a likely mistake, such as a script that has lost a lane.
  if (inputs.length === 1 && !isLanes && ![files, inList].some(isGiven) && !editsReads(options) && !options.sort) {
    const command = `mergeBam --out ${shellWord(output ?? 'FILE')} ${shellWord(inputs[0])}`;
    refuseOption(
      `Give at least two files with --in, or a list with --list. To process one file, give it as a positional argument: ${command}`,
    );
  }
}

function checkStandardInput(options: MergeOptions): void {
  const tables = MAY_READ_STANDARD_INPUT.filter((key) => eachOf(options[key]).some(isStandardStream));
  const readers = tables.map((key) => `--${key}`);
  if ([options.inputs, options.files].some((paths) => paths?.some(isStandardStream))) readers.push('an input');
  if (readers.length > 1)
    refuseOption(`${readers.join(' and ')} cannot share standard input. Put the table in a file.`);
}

function checkOutput(options: MergeOptions): void {
  const { output, level, indexFile } = options;
  if (!output)
    refuseOption('Name the output with --out. For standard output, write --out -.bam for BAM, or --out - for SAM.');
  if (options.split) checkPattern(output, options);
  const { format, isPipe } = outputSpecOf(options);
  const remedy = (wanted: string): string =>
    options.outFormat ? `Use --outFormat ${wanted}.` : `End its name in .${wanted}, or use --outFormat ${wanted}.`;
  const needsFile = firstGiven(options, NEED_OUTPUT_FILE);
  if (needsFile && isPipe) {
    refuseOption(`--${needsFile} needs a regular file as the output, and ${output} is a pipe or a device.`);
  }
  if ((options.index || options.csi) && !isIndexable(format)) {
    refuseOption(`--index and --csi need BAM output (or CRAM, for --index), but ${output} is SAM. ${remedy('bam')}`);
  }
  if (options.csi && format === 'cram') refuseOption('--csi is for BAM. For CRAM use --index, which writes a .crai.');
  if (level !== undefined && (format === 'sam' || (format === 'ubam' && level > 0))) {
    refuseOption(`--level does not apply to ${output}, which is not compressed. ${remedy('bam')}`);
  }
  const forCram = firstGiven(options, NEED_CRAM_OUTPUT);
  if (forCram && format !== 'cram') {
    refuseOption(`--${forCram} does not apply to ${output}, which is not CRAM. ${remedy('cram')}`);
  }
  if (indexFile !== undefined)
    checkIndexFile(indexFile, format === 'cram' ? 'crai' : options.csi ? 'csi' : 'bai', options);
}

function checkPattern(pattern: string, { splitTable }: MergeOptions): void {
  const [fields, misspelt] = [fieldsOfPattern(pattern), misspeltFieldOf(pattern)];
  if (misspelt)
    refuseOption(
      `In --out, ${quote(misspelt)} is not a field. Write {contig}, or a tag of two characters as in {tag:HP}.`,
    );
  if (fields.length === 0)
    refuseOption(
      `With --split, --out must contain a field of the @RG line, as in 'by-sample/{SM}.bam', a tag, as in 'haplotype-{tag:HP}.bam', or {contig}. ${quote(pattern)} has none.`,
    );
  if (splitTable !== undefined && fields.filter(isReadField).length !== 1)
    refuseOption(
      `--splitTable names the values of one tag or the contigs, so --out must contain either one {tag:XX} or {contig}, as in 'clusters/{tag:CB}.bam'.`,
    );
  if (leavesFolderOfField(pattern))
    refuseOption(
      `With --split, --out cannot have .. after a field, as ${quote(pattern)} has. Write the path without it.`,
    );
}

function checkIndexFile(path: string, format: string, { index }: MergeOptions): void {
  if (index === false) refuseOption('Give a name for the index or --no-index, not both.');
  if (isWrittenThrough(path)) refuseOption(`The index must be a regular file, and ${path} is a pipe or a device.`);
  if (ALIGNMENT_FILE.test(path))
    refuseOption(`The index cannot be named ${path}, like a file of reads. End its name in .${format}.`);
  const ending = /\.(bai|csi|crai)$/i.exec(path)?.[1].toLowerCase() ?? format;
  if (ending !== format)
    refuseOption(`The index ${path} would be in ${format.toUpperCase()} format. End its name in .${format}.`);
}
