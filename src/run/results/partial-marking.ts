// Finds libraries in which only some lanes have been marked for duplicates, as after a top-up.
import type { ByteString } from '../../base/support/bytes.js';
import { groupedBy } from '../../base/support/grouping.js';
import { fewOf } from '../../base/support/wording.js';
import { fieldOf, readGroupsOf } from '../../formats/header/header-lines.js';
import type { MarkCounts } from '../../pipeline/batch/group-survey.js';
import { quoteBytes } from '../headers/line-comparison.js';
import type { Outcome } from './outcome.js';

/** The reads of one read group in one file. */
export interface MarkedPart extends MarkCounts {
  /** Equal for the parts of one library of one sample. */
  readonly library: string;
}

/** With this many duplicates to be expected, chance gives none in one of 500 million cases. */
const LEAST_EXPECTED = 20;

/** For each such library, its parts that have been marked and those that have not. */
export function partlyMarked<Part extends MarkedPart>(parts: readonly Part[]): { marked: Part[]; unmarked: Part[] }[] {
  return [...groupedBy(parts, ({ library }) => library).values()].flatMap((own) => {
    const marked = own.filter((part) => part.marked > 0);
    const [examined, flagged] = (['examined', 'marked'] as const).map((key) =>
      marked.reduce((sum, part) => sum + part[key], 0),
    );
    // A small lane that was marked by itself has a lower rate than a large one, in proportion to its size.
    const expectedIn = (part: Part): number =>
      ((part.examined * flagged) / examined) * Math.min(1, part.examined / examined);
    // The reads of a pair are marked together.
    const unmarked = own.filter((part) => part.marked === 0 && expectedIn(part) / 2 >= LEAST_EXPECTED);
    return unmarked.length > 0 ? { marked, unmarked } : [];
  });
}

export function partialMarkingWarnings({ header, inputs, tallies }: Outcome): string[] {
  const lines = readGroupsOf(header);
  const parts = tallies.flatMap(({ survey }, index) =>
    Array.from(survey.marks, ([id, counts]) => {
      const line = lines.get(id) ?? '';
      return {
        ...counts,
        id,
        path: inputs[index].path,
        library: [fieldOf(line, 'SM'), fieldOf(line, 'LB')].join('\t'),
      };
    }),
  );
  const describe = (own: readonly { id: ByteString; path: string }[]): string =>
    fewOf(own.map(({ id, path }) => (id ? `the read group ${quoteBytes(id)} of ${path}` : path)));
  return partlyMarked(parts).map(
    ({ marked, unmarked }) =>
      `Duplicates are marked in ${describe(marked)}, but not in ${describe(unmarked)}, in the same library. ` +
      'Add --markDuplicates to mark the whole library afresh.',
  );
}
