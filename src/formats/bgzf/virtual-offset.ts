/**
 * A place in a BGZF file: its block's offset, shifted 16 bits, plus the offset in the block's contents.
 * A bigint, because past 128 GiB it does not fit a double.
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

/** A stretch of a file that starts and ends between records. Without an end, it runs to the file's. */
export interface FileRange {
  readonly start: VirtualOffset;
  readonly end?: VirtualOffset;
}
