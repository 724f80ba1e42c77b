import type { ByteString } from '../../base/support/bytes.js';
import { fewOf } from '../../base/support/wording.js';
import { fieldOf, idOf, readGroupsOf } from '../../formats/header/header-lines.js';
import type { Tally } from '../../pipeline/batch/record-tally.js';
import { ownLineUnder, replacesGroups } from '../../pipeline/regroup/group-rule.js';
import { quoteBytes } from '../headers/line-comparison.js';
import type { Outcome } from './outcome.js';

/** An @RG line of an input, and an @RG line that its reads have in the output. */
type LineChange = readonly [before: ByteString, after: ByteString];

/** Warns about libraries or samples that were different in the inputs and are the same in the output. */
export function mergedValueWarnings(outcome: Outcome): string[] {
  const mayKeep = outcome.inputs.some(({ groups }) => groups.kind === 'named' && !groups.libraries);
  const remedy = mayKeep ? 'Use --keepLibraries to keep them apart.' : 'Check that this is intended.';
  return [
    ...describeMerges(outcome, 'LB').map(
      (what) => `The libraries ${what}, so duplicate marking will compare their reads. ${remedy}`,
    ),
    ...describeMerges(outcome, 'SM').map((what) => `The samples ${what}. Check that this is intended.`),
  ];
}

function describeMerges(outcome: Outcome, tag: string): string[] {
  const earlierValues = new Map<ByteString, Set<ByteString>>();
  const changes = lineChangesOf(outcome, tag).map((change) => change.map((line) => fieldOf(line, tag) ?? ''));
  const moves = changes.filter(([before, after]) => before !== after);
  const [left, entered] = [0, 1].map((side) => new Set(moves.map((move) => move[side])));
  const keepsGroups = outcome.inputs.every(({ groups }) => !replacesGroups(groups));
  for (const [before, after] of changes) {
    // Read groups that only trade their values, as when a swap is corrected, merge nothing.
    const isTraded = keepsGroups && before !== after && left.has(after) && entered.has(before);
    if (before && !isTraded) earlierValues.set(after, (earlierValues.get(after) ?? new Set<ByteString>()).add(before));
  }
  return [...earlierValues]
    .filter(([, earlier]) => earlier.size > 1)
    .map(
      ([value, earlier]) =>
        `${fewOf([...earlier].map(quoteBytes))} are merged into one, ${value ? quoteBytes(value) : `with no ${tag} field`}`,
    );
}

/** The lines of an input whose read groups are replaced, without those that no read had. A single line always counts. */
export function usedOldLines(oldLines: readonly ByteString[], { oldGroups }: Tally): readonly ByteString[] {
  return oldLines.length > 1 ? oldLines.filter((line) => oldGroups.has(idOf(line))) : oldLines;
}

/** Read groups without reads are left out. */
function lineChangesOf({ header, inputs, tallies }: Outcome, tag: string): LineChange[] {
  const outputLines = readGroupsOf(header);
  return inputs.flatMap(({ groups, oldLines }, index): LineChange[] => {
    const { readGroups } = tallies[index];
    if (!replacesGroups(groups)) {
      const lineOfId = new Map(oldLines.map((line) => [idOf(line), line]));
      const laneMoves = groups.kind === 'mapped' ? groups.laneMoves : [];
      return [
        ...oldLines.map((line): LineChange => [line, ownLineUnder(groups, line) ?? line]),
        ...laneMoves.map(({ oldId, line }): LineChange => [lineOfId.get(oldId) ?? '', line]),
      ].filter(([, after]) => readGroups.has(idOf(after)));
    }
    const used = usedOldLines(oldLines, tallies[index]);
    const given = new Map(
      [...readGroups.keys()].map((id) => outputLines.get(id) ?? '').map((line) => [fieldOf(line, tag), line]),
    );
    // With --keepLibraries, several values in the output show that the reads were kept apart.
    const keepsOwn = given.size > 1 && groups.kind === 'named' && groups.libraries !== undefined;
    return keepsOwn ? [] : used.flatMap((before) => [...given.values()].map((after): LineChange => [before, after]));
  });
}
