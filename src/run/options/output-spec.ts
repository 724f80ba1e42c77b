// The options that describe the output are resolved here, once. The steps of a run see only the result.
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { isWrittenThrough, realTarget } from '../../base/io/paths.js';
import { refuseOption } from '../../base/support/value-checks.js';
import { formatOfName, isIndexable } from '../../pipeline/write/output-format.js';
import type { OutputSettings } from '../../pipeline/write/output.js';
import type { MergeOptions } from './option-types.js';
import { fieldsOfPattern, INDEX_DELIMITER, isReadField, pathOfPattern } from './output-pattern.js';

type Encoding = 'format' | 'level' | 'cramVersion' | 'index' | 'indexFile' | 'isIndexOptional' | 'md5';

/** Where and how a run writes. */
export interface OutputSpec extends Pick<OutputSettings, Encoding> {
  /** For a split, this is the pattern. */
  readonly path: string;
  readonly isSplit: boolean;
  /** It is a split whose pattern has @RG fields, so every read needs a read group. */
  readonly isSplitByGroups: boolean;
  /** It is a pipe or a device, so it cannot be read back or written again. */
  readonly isPipe: boolean;
  /** Temporary records go into a hidden folder beside this path, and named after it. */
  readonly scratchPath: string;
}

type OutputOption = 'output' | 'outFormat' | 'split' | 'tmpDir' | 'csi' | Extract<Encoding, keyof MergeOptions>;

/** The checked options of a run, without those that its `OutputSpec` stands for. */
export type RunOptions = Omit<MergeOptions, OutputOption>;

export function outputSpecOf(options: MergeOptions): OutputSpec {
  const { output: path, split: isSplit = false, level, cramVersion, md5, tmpDir } = options;
  const format = options.outFormat ?? formatOfName(path);
  const isPipe = isWrittenThrough(path);
  return {
    ...{ path, isSplit, isPipe, format, level, cramVersion, md5 },
    isSplitByGroups: isSplit && !fieldsOfPattern(path).every(isReadField),
    ...indexOf(options, isIndexable(format) && !isPipe),
    scratchPath: scratchPathOf(isSplit ? pathOfPattern(path) : path, tmpDir),
  };
}

/** Whether the user has asked for an index. One that is only the default is given up if the reads are not sorted. */
export function needsIndex({ index, isIndexOptional }: OutputSpec): boolean {
  return index !== undefined && !isIndexOptional;
}

/** Flowcell-lane mode writes an index by default, if the output can have one. */
function indexOf(
  { indexFile, index, csi, mode, order = 'coordinate' }: MergeOptions,
  isPossible: boolean,
): Pick<OutputSpec, 'index' | 'indexFile' | 'isIndexOptional'> {
  if (csi) return { index: 'csi', indexFile };
  if (index !== undefined) return index ? { index: 'bai', indexFile } : {};
  const isDefault = mode === 'flowcell-lane' && isPossible && order === 'coordinate';
  return isDefault ? { index: 'bai', isIndexOptional: true } : {};
}

export function scratchPathOf(output: string, tmpDir: string | undefined): string {
  if (isWrittenThrough(output)) return join(tmpDir ?? tmpdir(), 'mergeBam');
  return tmpDir === undefined ? realTarget(output) : join(tmpDir, basename(output));
}

/** Turns an output such as `x.bam##idx##x.bai` into `output` and `indexFile`. */
export function withIndexFileSeparated(options: MergeOptions): MergeOptions {
  const [output, ...indexName] = (options.output as string | undefined)?.split(INDEX_DELIMITER) ?? [];
  if (indexName.length === 0) return options;
  const indexFile = indexName.join(INDEX_DELIMITER);
  if (!output || !indexFile)
    refuseOption(`In --out, ${INDEX_DELIMITER} needs a file name on each side, as in x.bam##idx##x.bai.`);
  if (options.indexFile !== undefined) refuseOption(`Name the index with --indexFile or ${INDEX_DELIMITER}, not both.`);
  return { ...options, output, indexFile };
}

/** Naming an index asks for one, and a name that ends in `.csi` asks for that format. */
export function withImpliedIndex(options: MergeOptions): MergeOptions {
  const { indexFile, index = true, csi } = options;
  return indexFile === undefined ? options : { ...options, index, csi: csi ?? /\.csi$/i.test(indexFile) };
}
