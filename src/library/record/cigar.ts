import { MergeBamError } from '../../base/support/errors.js';
import { quote } from '../../base/support/wording.js';
import { CIGAR_OPERATIONS } from '../../formats/header/characters.js';
import { Consumes } from '../../formats/bam/record-layout.js';
import { LONGEST_CIGAR_OPERATION } from '../../formats/bam/tag-layout.js';

export type CigarOperator = 'M' | 'I' | 'D' | 'N' | 'S' | 'H' | 'P' | '=' | 'X';

export interface CigarOperation {
  readonly operator: CigarOperator;
  readonly length: number;
}

/** A run of bases that are in both the read and the reference. */
interface AlignedBlock {
  readonly queryIndex: number;
  readonly referenceOffset: number;
  readonly length: number;
}

/** How a read aligns to the reference. A Cigar never changes: `append` gives a new one. */
export class Cigar implements Iterable<CigarOperation> {
  readonly operations: readonly CigarOperation[];
  /** The bases of the read, soft clips included. */
  readonly queryLength: number = 0;
  /** The bases of the reference that it spans, deletions and skips included. */
  readonly referenceLength: number = 0;
  readonly #blocks: AlignedBlock[] = [];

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

  /** `*` and the empty string have no operations. */
  static parse(text: string): Cigar {
    const parts = text === '*' ? [] : [...text.matchAll(/(\d+)(\D)/gy)];
    if (text !== '*' && parts.reduce((read, [whole]) => read + whole.length, 0) < text.length) {
      throw invalid(`${quote(text)} is not a CIGAR. Write lengths, each with its operator, such as 4M2I3M`);
    }
    return new Cigar(parts.map(([, length, operator]) => ({ operator: operator as CigarOperator, length: +length })));
  }

  static consumesQuery(operator: CigarOperator): boolean {
    return isIn(Consumes.Query, operator);
  }

  static consumesReference(operator: CigarOperator): boolean {
    return isIn(Consumes.Reference, operator);
  }

  /** The number of operations. */
  get size(): number {
    return this.operations.length;
  }

  at(index: number): CigarOperation | undefined {
    return this.operations.at(index);
  }

  [Symbol.iterator](): Iterator<CigarOperation> {
    return this.operations[Symbol.iterator]();
  }

  /** This one, then `more`. Where one operator ends this and starts that, the two operations become one. */
  append(more: Cigar | CigarOperation | string): Cigar {
    const added = typeof more === 'string' ? Cigar.parse(more) : more instanceof Cigar ? more : new Cigar([more]);
    const [last, first] = [this.at(-1), added.at(0)];
    if (!last || last.operator !== first?.operator) return new Cigar([...this, ...added]);
    const joined = { operator: last.operator, length: last.length + first.length };
    return new Cigar([...this.operations.slice(0, -1), joined, ...added.operations.slice(1)]);
  }

  equals(other: Cigar): boolean {
    return this.toString() === other.toString();
  }

  /** `*` where there are no operations. */
  toString(): string {
    return this.operations.map(({ operator, length }) => `${length}${operator}`).join('') || '*';
  }

  toJSON(): string {
    return this.toString();
  }

  /** One letter for each base: `MMMI` for 3M1I. */
  expand(): string {
    return this.operations.map(({ operator, length }) => operator.repeat(length)).join('');
  }

  /** How far from the alignment's start a base of the read lies. Undefined where it is inserted or clipped. */
  referenceOffsetAt(queryIndex: number): number | undefined {
    return this.#translate(queryIndex, 'queryIndex', 'referenceOffset');
  }

  /** As `referenceOffsetAt`, for an alignment that starts at `alignmentStart`. */
  referencePositionAt(queryIndex: number, alignmentStart: number): number | undefined {
    const offset = this.referenceOffsetAt(queryIndex);
    return offset === undefined ? undefined : alignmentStart + offset;
  }

  /** The base of the read at an offset from the alignment's start. Undefined in a deletion, in a skip and outside. */
  queryIndexAtOffset(referenceOffset: number): number | undefined {
    return this.#translate(referenceOffset, 'referenceOffset', 'queryIndex');
  }

  queryIndexAtPosition(referencePosition: number, alignmentStart: number): number | undefined {
    return this.queryIndexAtOffset(referencePosition - alignmentStart);
  }

  /** The aligned bases (M, = and X) from `start` up to `end`. A bound that is undefined or -1 is open. */
  countOverlaps(start: number | undefined, end: number | undefined, alignmentStart: number): number {
    const low = start === undefined || start === -1 ? 0 : start - alignmentStart;
    const high = end === undefined || end === -1 ? Infinity : end - alignmentStart;
    const overlapOf = ({ referenceOffset, length }: AlignedBlock): number =>
      Math.max(0, Math.min(referenceOffset + length, high) - Math.max(referenceOffset, low));
    return this.#blocks.reduce((sum, block) => sum + overlapOf(block), 0);
  }

  /** A binary search, since a long read has many thousands of blocks. */
  #translate(place: number, from: keyof AlignedBlock, to: keyof AlignedBlock): number | undefined {
    for (let low = 0, high = this.#blocks.length; low < high && Number.isInteger(place);) {
      const middle = (low + high) >> 1;
      const block = this.#blocks[middle];
      if (place < block[from]) high = middle;
      else if (place >= block[from] + block.length) low = middle + 1;
      else return block[to] + place - block[from];
    }
    return undefined;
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
  throw invalid(`The CIGAR operation ${length}${operator} needs a whole length from 0 to ${LONGEST_CIGAR_OPERATION}`);
}

function invalid(message: string): MergeBamError {
  return new MergeBamError('INVALID_CIGAR', `${message}.`);
}
