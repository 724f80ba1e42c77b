import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { isWrittenThrough, realTarget } from '../../base/io/paths.js';
import { refuseOption } from '../../base/support/value-checks.js';
import { formatOfName, type OutputFormat } from '../../pipeline/write/output-format.js';
import type { MergeOptions } from './option-types.js';
import { pathOfPattern } from './output-pattern.js';

/** With this, samtools joins the name of an index to the name of its file. */
const INDEX_DELIMITER = '##idx##';

/** The format of a run's output. Use this rather than the output's name, which `--outFormat` overrules. */
export function outputFormatOf({ output, outFormat }: Pick<MergeOptions, 'output' | 'outFormat'>): OutputFormat {
  return outFormat ?? formatOfName(output);
}

/** Temporary records go into a hidden folder beside this path, and named after it. */
export function scratchPathFor(options: Pick<MergeOptions, 'output' | 'tmpDir' | 'split'>): string {
  const { tmpDir } = options;
  const output = options.split ? pathOfPattern(options.output) : options.output;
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
