import type { ByteString } from '../../../base/support/bytes.js';
import { fieldOf, type Header, lineType } from '../../header/header-lines.js';
import { md5sOfContigs } from './contig-md5.js';
import type { IndexedFasta } from './fasta-index.js';

export type NewNameOf = (contig: ByteString) => ByteString;

/** The FASTA file has a sequence that may be the contig's or another one, and nothing tells which. */
export const UNDECIDED = Symbol('undecided');

/**
 * Finds the contigs of a header in a FASTA file that may have their old names or their new ones. If names are swapped,
 * a name alone proves nothing, so the length or the M5 must decide. The result has the name that each contig has in the
 * FASTA file, by contig number. That sequence must still be checked, like any other.
 */
export async function findRenamedContigs(
  fasta: IndexedFasta,
  { lines, references }: Header,
  newNameOf: NewNameOf,
  signal: AbortSignal | undefined,
): Promise<(ByteString | typeof UNDECIDED | undefined)[]> {
  const { contigs } = fasta.index;
  const namesOf = Array.from(references.lengths, (_, id) => [
    ...new Set([newNameOf(references.nameOf(id)), references.nameOf(id)]),
  ]);
  const claims = new Map<ByteString, number[]>();
  namesOf.forEach((names, id) => names.forEach((name) => claims.set(name, [...(claims.get(name) ?? []), id])));
  const fits = (name: ByteString, id: number): boolean => contigs.get(name)?.length === references.lengths[id];
  const fitting = namesOf.map((names, id) => names.filter((name) => fits(name, id)));
  const md5s = await md5sOfContigs(fasta, fitting.filter((names) => names.length > 1).flat(), signal);

  return lines
    .filter((line) => lineType(line) === 'SQ')
    .map((line, id) => {
      const [names, m5] = [fitting[id], fieldOf(line, 'M5')?.toLowerCase()];
      const rivalsFor = (name: ByteString): number[] => claims.get(name)?.filter((other) => other !== id) ?? [];
      // A sequence of another length is the wrong build, which the caller reports, unless it is another contig's.
      if (names.length === 0) return namesOf[id].find((name) => contigs.has(name) && rivalsFor(name).length === 0);
      if (m5) return names.find((name) => md5s.get(name) === m5) ?? names[0];
      if (names.length > 1) return md5s.get(names[0]) === md5s.get(names[1]) ? names[0] : UNDECIDED;
      return rivalsFor(names[0]).some((other) => fits(names[0], other)) ? UNDECIDED : names[0];
    });
}
