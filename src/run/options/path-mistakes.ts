// Names of files that show a likely mistake. It is refused if it would destroy data, and otherwise gets a warning.
import { basename } from 'node:path';
import { identityOf, isRegularFile, isWrittenThrough, refuseOverwrites, refuseProtected } from '../../base/io/paths.js';
import { MergeBamError } from '../../base/support/errors.js';
import { formatOfName } from '../../pipeline/write/output-format.js';
import { sidecarPathsOf } from '../../pipeline/write/sidecar-files.js';
import { ALIGNMENT_INDEX, BED_FILE, dataKindOf } from './data-files.js';
import { logAndReportUses, logFileOf, named, type ReportOptions } from './file-uses.js';
import type { MergeOptions } from './option-types.js';
import { fieldsOfPattern } from './output-pattern.js';

const REGIONS_HINT = 'To select the regions of a BED file, use --regionFile (-R): in mergeBam, -L names the log.';

/** An extension of another format or of a compressed file, anywhere in a name. */
const OTHER_FORMAT = /\.(u?bam|cram|b?gz|bz2|xz|zst|zip|f(ast)?[aq]|bed|[vb]cf)(?![a-z])/i;

/** After `--report *.bam` or `-L targets.bed`, the file is not an input, so only the file itself shows the mistake. */
export function refuseLogOrReportOverData(options: ReportOptions): void {
  for (const { path, role } of logAndReportUses(options)) {
    const kind = dataKindOf(path);
    if (!kind) continue;
    const cause = `Writing ${role} would overwrite ${path}, which ${kind.description}.`;
    const hint = kind === BED_FILE ? ` ${REGIONS_HINT}` : '';
    throw new MergeBamError('WOULD_OVERWRITE', `${cause} Choose another name for ${role}.${hint}`);
  }
}

/** In `mergeBam -o *.bam`, the shell makes the first input the output. */
export function refuseAccidentalOverwrite({ files = [], output, overwrite }: MergeOptions): void {
  if (files.length === 0 || !isRegularFile(output) || isWrittenThrough(output)) return;
  // --overwrite does not help in these two cases, so they must not get that advice.
  const target = identityOf(output, 1);
  if (files.some((file) => identityOf(file, 0) === target)) {
    const cause = `Writing the output ${output} would overwrite the input, and mergeBam never changes a file in place`;
    throw new MergeBamError(
      'WOULD_OVERWRITE',
      `${cause}. Choose another name, add --verify, and rename the result afterwards.`,
    );
  }
  refuseProtected(output);
  if (overwrite) return;
  const remedy = 'Check that it is not meant to be an input, as in "-o *.bam". To replace it, add --overwrite.';
  throw new MergeBamError(
    'WOULD_OVERWRITE',
    `The output ${output} already exists, and is not replaced when the inputs are positional arguments. ${remedy}`,
  );
}

/** `--indexFile` may replace an earlier index, but not that of an input, whose queries would then miss reads. */
export function refuseIndexOverData({ indexFile, overwrite }: MergeOptions, inputs: readonly string[]): void {
  if (indexFile === undefined) return;
  const ofInputs = inputs.flatMap((input) => named("an input's index or MD5 file", ...sidecarPathsOf(input)));
  refuseOverwrites(named('the index', indexFile), ofInputs);
  const kind = overwrite ? undefined : dataKindOf(indexFile);
  if (!kind || kind === ALIGNMENT_INDEX) return;
  const cause = `Writing the index would overwrite ${indexFile}, which ${kind.description}`;
  throw new MergeBamError('WOULD_OVERWRITE', `${cause}. Choose another name for the index, or add --overwrite.`);
}

/** For names that are allowed. */
export function pathWarnings(options: MergeOptions): string[] {
  const { output, split } = options;
  const field = split ? undefined : fieldsOfPattern(output).at(0);
  const log = logFileOf(options) ?? '';
  const warnings: string[] = [];
  if (field) {
    const cause = `Without --split, {${field}} is an ordinary part of the name ${output}, and all reads go into that one file`;
    warnings.push(`${cause}. To write a file for each ${field}, add --split.`);
  }
  if (BED_FILE.extension.test(log)) warnings.push(`The log ${log} is named like a BED file. ${REGIONS_HINT}`);
  if (hidesSamText(options)) {
    const remedy = 'Only the last extension chooses the format. Use --outFormat to state it, such as --outFormat bam.';
    warnings.push(`${output} gets uncompressed SAM text, although its name suggests something else. ${remedy}`);
  }
  if (options.inList !== undefined && !options.overwrite && isRegularFile(output) && !isWrittenThrough(output)) {
    const cause = `The output ${output} already exists. Unlike samtools merge -b, --inList (-b) replaces it without -f`;
    warnings.push(`${cause}. Add --overwrite (-f) to confirm that this is intended.`);
  }
  return warnings;
}

function hidesSamText({ output, outFormat }: MergeOptions): boolean {
  const isSamByDefault = outFormat === undefined && formatOfName(output) === 'sam' && !/\.sam$/i.test(output);
  return isSamByDefault && OTHER_FORMAT.test(basename(output));
}
