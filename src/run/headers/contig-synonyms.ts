import type { ByteString } from '../../base/support/bytes.js';
import { type NameTable, NOT_FOUND } from '../../formats/header/name-table.js';

/** Finds the SN names of several headers that stand for one contig, because one is in the AN field of another. */
export class ContigSynonyms {
  /** For each name that has a synonym, all the names of its contig, lowest first. */
  private readonly groups = new Map<number, readonly number[]>();
  /** For each header, whether it has each name. */
  private presence: Uint8Array[] | undefined;

  /** `names` numbers the SN names. `claims` has the AN names of each contig, and `lists` the SN names of each header. */
  constructor(
    private readonly names: NameTable,
    claims: readonly (readonly ByteString[] | undefined)[],
    private readonly lists: readonly Int32Array[],
  ) {
    const claimants = new Map<number, number[]>();
    claims.forEach((aliases, claimant) => {
      for (const claimed of aliases?.map((alias) => names.idOf(alias)) ?? []) {
        if (claimed === NOT_FOUND || claimed === claimant) continue;
        if (claimants.get(claimed)?.push(claimant) === undefined) claimants.set(claimed, [claimant]);
      }
    });
    const areLinked = (a: number, b: number): boolean =>
      a === b || claimants.get(a)?.includes(b) === true || claimants.get(b)?.includes(a) === true;
    for (const [claimed, rivals] of claimants) {
      // A name that unrelated contigs claim belongs to none of them.
      if (rivals.every((rival) => areLinked(rivals[0], rival))) this.join([claimed, ...rivals]);
    }
  }

  /** The first name under which the contig appeared. */
  firstOf(name: number): number {
    return this.groups.get(name)?.[0] ?? name;
  }

  /** Whether some header lists two of these names as separate contigs. */
  areDistinct(names: readonly number[]): boolean {
    this.presence ??= this.lists.map((list) => {
      const has = new Uint8Array(this.names.size);
      for (const name of list) has[name] = 1;
      return has;
    });
    return this.presence.some((has) => names.filter((name) => has[name]).length > 1);
  }

  private join(names: readonly number[]): void {
    const group = [...new Set(names.flatMap((name) => this.groups.get(name) ?? name))].sort((a, b) => a - b);
    if (!this.areDistinct(group)) for (const name of group) this.groups.set(name, group);
  }
}
