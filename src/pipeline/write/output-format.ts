/** `ubam` is BAM in uncompressed blocks, and `sam.gz` is SAM in BGZF. */
export const OUTPUT_FORMATS = ['bam', 'ubam', 'sam', 'sam.gz', 'cram'] as const;
/**
 * The format of an output. `ubam` is uncompressed BAM.
 *
 * @useDeclaredType
 */
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

/** The format that a file's name asks for, in any letter case. */
export function formatOfName(path: string): OutputFormat {
  const ending = /\.(bam|ubam|sam\.b?gz|cram)$/i.exec(path)?.[1].toLowerCase() ?? 'sam';
  return (ending === 'sam.bgz' ? 'sam.gz' : ending) as OutputFormat;
}

export function isText(format: OutputFormat): boolean {
  return format === 'sam' || format === 'sam.gz';
}

export function isIndexable(format: OutputFormat): boolean {
  return !isText(format);
}
