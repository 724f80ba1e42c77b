import { countWhile } from '../../base/support/bisect.js';
import { MergeBamError } from '../../base/support/errors.js';
import { quote } from '../../base/support/wording.js';
import { CIGAR_OPERATIONS } from '../../formats/header/characters.js';
import { Consumes } from '../../formats/bam/record-layout.js';
import { LONGEST_CIGAR_OPERATION } from '../../formats/bam/tag-layout.js';

/** The letter of a CIGAR operation, as defined in the SAM specification. */
export type CigarOperator = 'M' | 'I' | 'D' | 'N' | 'S' | 'H' | 'P' | '=' | 'X';

/** One operation of a CIGAR, such as `4M`. */
export interface CigarOperation {
  /** The kind of operation. */
  readonly operator: CigarOperator;
  /** The number of bases. */
  readonly length: number;
}

/** A run of bases that are in both the read and the reference. */
interface AlignedBlock {
  readonly queryIndex: number;
  readonly referenceOffset: number;
  readonly length: number;
}

/**
 * Describes how a read aligns to the reference. A Cigar is immutable, so `append` returns a new one.
 *
 * @example
 * ```ts
 * const cigar = Cigar.parse('4M10N4M');
 * console.log(cigar.queryLength, cigar.referenceLength);
 * ```
 */
export class Cigar implements Iterable<CigarOperation> {
  /** The operations, in order. */
  readonly operations: readonly CigarOperation[];
  /** The number of bases in the read, including soft clips. */
  readonly queryLength: number = 0;
  /** The number of reference bases that the alignment spans, including deletions and skipped regions. */
  readonly referenceLength: number = 0;
  readonly #blocks: AlignedBlock[] = [];

  /** Creates a CIGAR from its operations. */
  constructor(operations: Iterable<CigarOperation> = []) {
    this.operations = Object.freeze(Array.from(operations, (operation) => Object.freeze(checked(operation))));
    for (const { operator, length } of this.operations) {
      const [inQuery, inReference] = [Cigar.consumesQuery(operator), Cigar.consumesReference(operator)];
      const block = { queryIndex: this.queryLength, referenceOffset: this.referenceLength, length };
      if (inQuery && inReference) this.#blocks.push(block);
      if (inQuery) this.queryLength += length;
      if (inReference) this.referenceLength += length;
    }
  }

  /** Parses a CIGAR string. `*` and the empty string give a CIGAR without operations. */
  static parse(text: string): Cigar {
    const parts = text === '*' ? [] : [...text.matchAll(/(\d+)(\D)/gy)];
    if (text !== '*' && parts.reduce((read, [whole]) => read + whole.length, 0) < text.length) {
      throw invalid(`${quote(text)} is not a CIGAR. Write a length and an operator for each operation, as in 4M2I3M`);
    }
    return new Cigar(parts.map(([, length, operator]) => ({ operator: operator as CigarOperator, length: +length })));
  }

  /** Whether the operator consumes bases of the read: M, I, S, = and X. */
  static consumesQuery(operator: CigarOperator): boolean {
    return isIn(Consumes.Query, operator);
  }

  /** Whether the operator consumes bases of the reference: M, D, N, = and X. */
  static consumesReference(operator: CigarOperator): boolean {
    return isIn(Consumes.Reference, operator);
  }

  /** The number of operations. */
  get size(): number {
    return this.operations.length;
  }

  /** Returns the operation at an index. A negative index counts from the end. */
  at(index: number): CigarOperation | undefined {
    return this.operations.at(index);
  }

  /** Iterates over the operations. */
  [Symbol.iterator](): Iterator<CigarOperation> {
    return this.operations[Symbol.iterator]();
  }

  /** Returns this CIGAR followed by `more`. If the operations that meet have the same operator, they are merged. */
  append(more: Cigar | CigarOperation | string): Cigar {
    const added = typeof more === 'string' ? Cigar.parse(more) : more instanceof Cigar ? more : new Cigar([more]);
    const [last, first] = [this.at(-1), added.at(0)];
    if (!last || last.operator !== first?.operator) return new Cigar([...this, ...added]);
    const joined = { operator: last.operator, length: last.length + first.length };
    return new Cigar([...this.operations.slice(0, -1), joined, ...added.operations.slice(1)]);
  }

  /** Whether both CIGARs have the same operations. */
  equals(other: Cigar): boolean {
    return this.toString() === other.toString();
  }

  /** Returns the CIGAR string, or `*` if there are no operations. */
  toString(): string {
    return this.operations.map(({ operator, length }) => `${length}${operator}`).join('') || '*';
  }

  /** Returns the CIGAR string, for `JSON.stringify`. */
  toJSON(): string {
    return this.toString();
  }

  /** Returns one letter for each base, such as `MMMI` for 3M1I. */
  expand(): string {
    return this.operations.map(({ operator, length }) => operator.repeat(length)).join('');
  }

  /**
   * Returns the distance on the reference from the start of the alignment to the read's base at the 0-based
   * `queryIndex`. The result is undefined if that base is inserted or clipped.
   */
  referenceOffsetAt(queryIndex: number): number | undefined {
    return this.#translate(queryIndex, 'queryIndex', 'referenceOffset');
  }

  /** Returns the reference position of a base of the read, for an alignment that starts at `alignmentStart`. */
  referencePositionAt(queryIndex: number, alignmentStart: number): number | undefined {
    const offset = this.referenceOffsetAt(queryIndex);
    return offset === undefined ? undefined : alignmentStart + offset;
  }

  /**
   * Returns the 0-based index of the read's base that is aligned at this distance from the start of the alignment. The
   * result is undefined in a deletion, in a skipped region and outside the alignment.
   */
  queryIndexAtOffset(referenceOffset: number): number | undefined {
    return this.#translate(referenceOffset, 'referenceOffset', 'queryIndex');
  }

  /** Returns the index of the read's base at a reference position, for an alignment that starts at `alignmentStart`. */
  queryIndexAtPosition(referencePosition: number, alignmentStart: number): number | undefined {
    return this.queryIndexAtOffset(referencePosition - alignmentStart);
  }

  /** Counts the aligned bases (M, = and X) in a half-open range. A bound that is undefined or -1 means no limit. */
  countOverlaps(start: number | undefined, end: number | undefined, alignmentStart: number): number {
    const low = start === undefined || start === -1 ? 0 : start - alignmentStart;
    const high = end === undefined || end === -1 ? Infinity : end - alignmentStart;
    const overlapOf = ({ referenceOffset, length }: AlignedBlock): number =>
      Math.max(0, Math.min(referenceOffset + length, high) - Math.max(referenceOffset, low));
    return this.#blocks.reduce((sum, block) => sum + overlapOf(block), 0);
  }

  /** Uses a binary search, because a long read has many thousands of blocks. */
  #translate(place: number, from: keyof AlignedBlock, to: keyof AlignedBlock): number | undefined {
    const blocks = this.#blocks;
    const block = blocks.at(countWhile(blocks.length, (at) => blocks[at][from] + blocks[at].length <= place));
    return block && Number.isInteger(place) && place >= block[from] ? block[to] + place - block[from] : undefined;
  }
}

function isIn(set: Consumes, operator: CigarOperator): boolean {
  return ((set >> CIGAR_OPERATIONS.indexOf(operator)) & 1) === 1;
}

function checked({ operator, length }: CigarOperation): CigarOperation {
  if (operator?.length !== 1 || !CIGAR_OPERATIONS.includes(operator)) {
    throw invalid(`${quote(String(operator))} is not a CIGAR operator. Use one of ${CIGAR_OPERATIONS}`);
  }
  if (Number.isInteger(length) && length >= 0 && length <= LONGEST_CIGAR_OPERATION) return { operator, length };
  throw invalid(
    `The CIGAR operation ${length}${operator} must have an integer length from 0 to ${LONGEST_CIGAR_OPERATION}`,
  );
}

function invalid(message: string): MergeBamError {
  return new MergeBamError('INVALID_CIGAR', `${message}.`);
}
