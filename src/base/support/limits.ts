export const MEBIBYTE = 2 ** 20;

/** Input that exceeds these sizes is refused. docs/usage.md#limits lists them. */
export const LIMITS = {
  recordBytes: 256 * MEBIBYTE,
  lineBytes: 256 * MEBIBYTE,
  headerBytes: 256 * MEBIBYTE,
  references: 10_000_000,
  tableBytes: 64 * MEBIBYTE,
  flowcellLanes: 10_000,
  /** Of a split by a tag or by contig. */
  splitOutputs: 10_000,
  cramContainerBytes: 1024 * MEBIBYTE,
  cramContainerRecords: 10_000_000,
  cramBlockBytes: 256 * MEBIBYTE,
} as const;

export function inMebibytes(bytes: number): string {
  return `${bytes / MEBIBYTE} MiB`;
}
