import type { ByteString } from '../../base/support/bytes.js';
import type { Order } from '../bam/record-order.js';
import { fieldOf, idOf, lineType } from '../header/header-lines.js';

/** An order with everything that is needed to compare two records by it. It is plain data, so threads can share it. */
export interface Ordering {
  readonly order: Order;
  /** The variant of samtools' natural order. Each is undefined until the run has had to decide. */
  readonly zerosCount?: boolean;
  readonly primaryFirst?: boolean;
  /** Ties are broken as by `samtools sort`. Otherwise they are broken as by bamUtil, or by Picard in its order. */
  readonly isSort?: boolean;
  /** The LB of each read group, for template-coordinate order. */
  readonly libraries?: ReadonlyMap<ByteString, ByteString>;
}

/** Adds the libraries of the @RG lines among `lines`, and gives the map back. */
export function addLibraries(
  libraries: Map<ByteString, ByteString>,
  lines: Iterable<ByteString>,
): Map<ByteString, ByteString> {
  for (const line of lines) if (lineType(line) === 'RG') libraries.set(idOf(line), fieldOf(line, 'LB') ?? '');
  return libraries;
}

/** The rules in which the variants of the natural order differ. One bit each. */
export const enum NaturalRule {
  ZerosCount = 1,
  PrimaryFirst = 2,
}

/**
 * The place of one record in an order. Records are ordered by `compare`, then by `rank`, and then they stay as they
 * came. An input only has to be sorted by `compare`: for example, the strands at one position may be mixed.
 */
export interface SortKey {
  /** A lower number always comes first. Equal numbers decide nothing. */
  readonly summary: number;
  /** False where this record, and all that tie with it, have rank 0. */
  readonly hasRank: boolean;
  /** Makes this the key of another record, whose bytes must stay in place while the key is used. */
  load(view: DataView, record: number): void;
  compare(other: this): number;
  /** A small whole number. */
  rank(): number;
}

/** What a key looks at before it has been loaded. */
export const NO_RECORD = new DataView(new ArrayBuffer(0));
