import { bufferOf, type ByteString, fromByteString, viewOf } from '../../base/support/bytes.js';
import type { SharedAliases } from './aliases.js';
import { NameTable, NOT_FOUND, sharedInts, type SharedNames } from './name-table.js';

/** The data of References in shared memory. Sending it to a thread takes time, so only jobs on SAM text include it. */
export interface SharedReferences {
  readonly names: SharedNames;
  readonly lengths: Int32Array;
  readonly aliases?: SharedAliases;
}

/**
 * The contigs that records refer to by number. A contig is found by its SN, or else by an AN name that no other
 * contig has. Output always uses the SN.
 */
export class References {
  readonly names: SharedNames;
  readonly lengths: Int32Array;
  private readonly table: NameTable;
  private readonly aliases: { readonly table: NameTable; readonly contigs: Int32Array } | undefined;

  private constructor(readonly shared: SharedReferences) {
    const { names, lengths, aliases } = shared;
    this.names = names;
    this.lengths = lengths;
    this.table = new NameTable(names);
    this.aliases = aliases && { table: new NameTable(aliases.names), contigs: aliases.contigs };
  }

  static of(names: NameTable, lengths: ArrayLike<number>): References {
    return new References({ names: names.share(), lengths: sharedInts(lengths) });
  }

  static from(shared: SharedReferences): References {
    return new References(shared);
  }

  withAliases(aliases: SharedAliases | undefined): References {
    return new References({ ...this.shared, aliases });
  }

  get count(): number {
    return this.lengths.length;
  }

  /** Returns NOT_FOUND if there is no such contig. */
  idOf(name: ByteString): number {
    return this.find(viewOf(Buffer.from(name, 'latin1')), 0, name.length);
  }

  /** Like `idOf`, for the name that `view` holds from `start` to `end`. */
  find(view: DataView, start: number, end: number): number {
    const id = this.table.find(view, start, end);
    if (id !== NOT_FOUND || !this.aliases) return id;
    return this.aliases.contigs[this.aliases.table.find(view, start, end)] ?? NOT_FOUND;
  }

  /** Whether a contig has this as its SN. */
  hasOwnName(name: ByteString): boolean {
    return this.table.idOf(name) !== NOT_FOUND;
  }

  /** Whether a name finds no contig because several have it in their AN fields. */
  isAmbiguous(name: ByteString): boolean {
    return this.idOf(name) === NOT_FOUND && (this.aliases?.table.idOf(name) ?? NOT_FOUND) !== NOT_FOUND;
  }

  /** Explains why a name matches no contig. In a message, these words follow the name. */
  whyUnknown(name: ByteString): string {
    return this.isAmbiguous(name) ? 'is in the AN field of several @SQ lines' : 'has no @SQ line in the header';
  }

  nameOf(id: number): ByteString {
    return this.table.nameOf(id);
  }

  /** The name for a message: `*` for no reference. */
  label(id: number): string {
    return id < 0 ? '*' : fromByteString(this.nameOf(id));
  }

  /** Whether both have the same contigs and the same alternative names. */
  equals(other: References): boolean {
    const [ours, theirs] = [this.shared, other.shared].map(contentsOf);
    return ours.length === theirs.length && ours.every((part, at) => part.equals(theirs[at]));
  }
}

function contentsOf({ names, lengths, aliases }: SharedReferences): Buffer[] {
  const others = aliases ? [aliases.contigs, aliases.names.starts, aliases.names.bytes] : [];
  return [lengths, names.starts, names.bytes, ...others].map(bufferOf);
}
