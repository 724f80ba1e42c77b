import { groupedBy } from '../base/support/grouping.js';
import { fewOf, quote } from '../base/support/wording.js';
import { partlyMarked } from '../run/results/partial-marking.js';
import type { FileProblem } from './findings.js';
import type { FileScan } from './scan-file.js';

/** A library in which only some read groups have been marked for duplicates. */
export interface PartlyMarked {
  /** The first file that has unmarked reads of it. */
  readonly scan: FileScan;
  /** All files that have reads of it. */
  readonly files: readonly FileScan[];
  readonly problem: FileProblem;
}

export function partlyMarkedLibraries(scans: readonly FileScan[]): PartlyMarked[] {
  const parts = scans.flatMap((scan, number) => {
    const surveysOf = groupedBy(scan.surveys, ({ lane }) => lane.readGroup);
    return scan.file.readGroups.map(({ id, fields }) => {
      const own = surveysOf.get(id) ?? [];
      const [examined, marked] = (['examined', 'marked'] as const).map((key) =>
        own.reduce((sum, each) => sum + each[key], 0),
      );
      // Without an LB, nothing shows that two files are of one library.
      return { scan, id, examined, marked, library: JSON.stringify([fields?.SM, fields?.LB ?? number]) };
    });
  });
  // A lane may be inspected together with the marked file that was made from it.
  const markedIds = new Set(parts.flatMap(({ id, library, marked }) => (marked > 0 ? library + id : [])));
  const distinct = parts.filter(({ id, library, marked }) => marked > 0 || !markedIds.has(library + id));
  return partlyMarked(distinct).map(({ marked, unmarked }) => {
    const [{ scan, library }] = unmarked;
    const describe = (own: typeof parts): string =>
      fewOf(own.map((part) => quote(part.id) + (part.scan === scan ? '' : ` of ${part.scan.file.path}`)));
    const message = `Duplicates are marked in the read group ${describe(marked)}, but not in ${describe(unmarked)} of the same library.`;
    const files = new Set(
      distinct.filter((part) => part.library === library && part.examined > 0).map((part) => part.scan),
    );
    return {
      scan,
      files: [...files],
      problem: { kind: 'partly-marked', message, readGroups: unmarked.map(({ id }) => id) },
    };
  });
}
