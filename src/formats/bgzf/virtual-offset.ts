/**
 * A position in a BGZF file: the file offset of a block, shifted left by 16 bits, plus an offset in its uncompressed
 * contents. It is a bigint because beyond 128 GiB it does not fit in a double.
 */
export type VirtualOffset = bigint;

export function virtualOffset(block: number, within: number): VirtualOffset {
  return (BigInt(block) << 16n) + BigInt(within);
}

export function blockOf(offset: VirtualOffset): number {
  return Number(offset >> 16n);
}

export function withinBlock(offset: VirtualOffset): number {
  return Number(offset & 0xffffn);
}

/** A part of a file that starts and ends at record boundaries. Without `end`, it runs to the end of the file. */
export interface FileRange {
  readonly start: VirtualOffset;
  readonly end?: VirtualOffset;
}
