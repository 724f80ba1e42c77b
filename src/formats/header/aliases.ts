import type { ByteString } from '../../base/support/bytes.js';
import { NameTable, NOT_FOUND, sharedInts, type SharedNames } from './name-table.js';

/** The names in the AN fields of @SQ lines, as plain data in shared memory. */
export interface SharedAliases {
  readonly names: SharedNames;
  /** The contig of each name, or NOT_FOUND if several @SQ lines list that name. */
  readonly contigs: Int32Array;
}

/** Collects the alternative names of contigs. */
export class AliasCollector {
  private readonly names = new NameTable();
  private readonly contigs: number[] = [];

  add(contig: number, aliases: readonly ByteString[]): void {
    for (const alias of aliases) {
      const id = this.names.add(alias);
      this.contigs[id] = (this.contigs.at(id) ?? contig) === contig ? contig : NOT_FOUND;
    }
  }

  /** Returns undefined if no contig has an alternative name. */
  share(): SharedAliases | undefined {
    return this.contigs.length === 0 ? undefined : { names: this.names.share(), contigs: sharedInts(this.contigs) };
  }
}
