import { gunzipSync, gzipSync } from 'node:zlib';
import { ByteBuilder } from '../../base/support/bytes.js';
import type { ContainerHeader } from './layout/container.js';
import type { AlignmentSpan } from './series/places.js';

/*
 * A .crai is gzip-compressed text, with a line for each contig of each slice:
 *
 *     contig | start | span | offset of the container | landmark of the slice | size of the slice
 */
export interface IndexEntry extends AlignmentSpan {
  readonly offset: number;
  readonly landmark: number;
  readonly size: number;
}

/** The index entries of the container at `offset`. `spans` has the alignment spans of each of its slices. */
export function indexEntriesOf(
  offset: number,
  { landmarks, bodySize }: ContainerHeader,
  spans: readonly (readonly AlignmentSpan[])[],
): IndexEntry[] {
  return landmarks.flatMap((landmark, slice) => {
    const size = (landmarks[slice + 1] ?? bodySize) - landmark;
    return spans[slice].map((each) => ({ ...each, offset, landmark, size }));
  });
}

export class CramIndex {
  private readonly text = new ByteBuilder();

  /** `base` is added to the entries' offsets. */
  add(entries: readonly IndexEntry[], base = 0): void {
    for (const { contig, start, span, offset, landmark, size } of entries) {
      this.text.appendText(`${contig}\t${start}\t${span}\t${base + offset}\t${landmark}\t${size}\n`);
    }
  }

  /** Whether `file` is a .crai with exactly these entries. */
  isHeldBy(file: Uint8Array): boolean {
    try {
      return gunzipSync(file).equals(this.text.contents());
    } catch {
      return false;
    }
  }

  finish(): Uint8Array[] {
    return [gzipSync(this.text.contents())];
  }
}
