import { bufferOf, type ByteString, fromByteString } from '../../base/support/bytes.js';
import { NameTable, sharedInts, type SharedNames } from './name-table.js';

/** References as plain data in shared memory. Sending it to a thread takes time, so only SAM's jobs carry it. */
export interface SharedReferences {
  readonly names: SharedNames;
  readonly lengths: Int32Array;
}

/** The contigs that records refer to by number. */
export class References {
  private readonly table: NameTable;

  constructor(
    readonly names: SharedNames,
    readonly lengths: Int32Array,
  ) {
    this.table = new NameTable(names);
  }

  static of(names: NameTable, lengths: ArrayLike<number>): References {
    return new References(names.share(), sharedInts(lengths));
  }

  static from({ names, lengths }: SharedReferences): References {
    return new References(names, lengths);
  }

  get shared(): SharedReferences {
    return { names: this.names, lengths: this.lengths };
  }

  get count(): number {
    return this.lengths.length;
  }

  /** NOT_FOUND where there is no such contig. */
  idOf(name: ByteString): number {
    return this.table.idOf(name);
  }

  /** As `idOf`, for the name that `view` holds from `start` to `end`. */
  find(view: DataView, start: number, end: number): number {
    return this.table.find(view, start, end);
  }

  nameOf(id: number): ByteString {
    return this.table.nameOf(id);
  }

  /** The name for a message: `*` for no reference. */
  label(id: number): string {
    return id < 0 ? '*' : fromByteString(this.nameOf(id));
  }

  equals(other: References): boolean {
    const same = (a: ArrayBufferView, b: ArrayBufferView): boolean => bufferOf(a).equals(bufferOf(b));
    return (
      same(this.lengths, other.lengths) &&
      same(this.names.starts, other.names.starts) &&
      same(this.names.bytes, other.names.bytes)
    );
  }
}
