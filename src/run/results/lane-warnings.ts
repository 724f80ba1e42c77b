// Warnings about what flowcell-lane mode loses when it replaces the inputs' read groups.
import { type ByteString, fromByteString } from '../../base/support/bytes.js';
import { fewOf, quote, shellWord } from '../../base/support/wording.js';
import { fieldOf, idOf, readGroupsOf } from '../../formats/header/header-lines.js';
import { type GroupsFromName, libraryOf } from '../../pipeline/regroup/groups-from-name.js';
import { quoteBytes } from '../headers/line-comparison.js';
import { usedOldLines } from './merged-values.js';
import type { Outcome } from './outcome.js';

/** An input's rule, and the @RG lines that its reads had before and have now. */
interface Replacement {
  readonly rule: GroupsFromName;
  readonly before: readonly ByteString[];
  readonly after: readonly ByteString[];
}

export function laneWarnings({ header, inputs, tallies }: Outcome): string[] {
  const outputLines = readGroupsOf(header);
  const replacements = inputs.flatMap(({ groups, oldLines }, index): Replacement[] => {
    const after = [...tallies[index].readGroups.keys()].flatMap((id) => outputLines.get(id) ?? []);
    if (groups.kind !== 'named' || after.length === 0) return [];
    return [{ rule: groups, before: usedOldLines(oldLines, tallies[index]), after }];
  });
  return [...droppedFields(replacements), ...joinedUnknownLibraries(replacements)];
}

function droppedFields(replacements: readonly Replacement[]): string[] {
  const examples = new Map<string, ByteString>();
  for (const { rule, before, after } of replacements) {
    for (const field of before.flatMap((line) => line.trimEnd().split('\t').slice(1))) {
      const tag = field.slice(0, 2);
      const isSettled = rule.edits?.some((edit) => edit.tag === tag) || after.some((line) => fieldOf(line, tag));
      if (!isSettled && !examples.has(tag)) examples.set(tag, field);
    }
  }
  if (examples.size === 0) return [];
  const [example] = examples.values();
  const cause = `The new @RG lines do not have these fields of the old ones: ${[...examples.keys()].join(', ')}`;
  return [`${cause}. To keep a field, give it with --setRG, as in --setRG ${shellWord(fromByteString(example))}.`];
}

/** A library that is kept, or that the user sets, is no guess. */
function joinedUnknownLibraries(replacements: readonly Replacement[]): string[] {
  const guessed = replacements.filter(({ rule }) => !rule.edits?.some(({ tag }) => tag === 'LB'));
  const joined = guessed.flatMap(({ rule, before }) =>
    before.filter((line) => !rule.libraries || !fieldOf(line, 'LB')),
  );
  const unknown = new Set(joined.filter((line) => !fieldOf(line, 'LB')).map(idOf));
  const ids = new Set(joined.map(idOf));
  if (unknown.size === 0 || ids.size < 2) return [];
  const library = quote(libraryOf(guessed[0].rule.naming));
  const cause = `The read groups ${fewOf([...ids].map(quoteBytes))} are put into one library, ${library}, so duplicate marking will compare their reads`;
  const premise = `There is no LB field for ${unknown.size === ids.size ? 'them' : fewOf([...unknown].map(quoteBytes))}`;
  const remedy = 'If they are different libraries, first set LB with --editRG, and then use --keepLibraries.';
  return [`${cause}. ${premise}. ${remedy}`];
}
