import { type ByteString, toByteString } from '../../base/support/bytes.js';
import { groupedBy } from '../../base/support/grouping.js';
import { fewOf } from '../../base/support/wording.js';
import { fieldOf, idOf, lineType, readGroupsOf } from '../../formats/header/header-lines.js';
import { ownLineUnder, replacesGroups } from '../../pipeline/regroup/group-rule.js';
import { quoteBytes } from '../headers/line-comparison.js';
import type { Outcome } from './outcome.js';

const REMEDIES: Readonly<Record<string, string>> = {
  PG: 'Use --dropPG to remove the @PG lines.',
  RG: 'Use --setRG or --editRG to change the fields of read groups.',
  CO: '--dropPG removes only @PG lines, and keeps comments.',
};
const OWN_PROGRAM_REMEDY = 'Leave out --addPG, whose line has the whole command.';

/** Shorter names, such as `1` or `S`, occur in a command line by chance. */
const SHORTEST_NAME = 2;
/** Bytes above ASCII are the letters of other scripts. */
const WORD = /[A-Za-z\d\x80-\xff]+/g;

/** A sample is often renamed to hide who it is, and the aligner's command line usually still has the old name. */
export function oldSampleWarnings(
  { header, inputs }: Pick<Outcome, 'header' | 'inputs'>,
  { sample, dropPG }: { readonly sample?: string; readonly dropPG?: boolean },
): string[] {
  const samples = new Set([...readGroupsOf(header).values()].flatMap((line) => fieldOf(line, 'SM') ?? []));
  // A dry run in flowcell-lane mode has no @RG lines yet.
  if (sample !== undefined) samples.add(toByteString(sample));
  const oldNames = new Set(
    inputs.flatMap(({ groups, oldLines }) =>
      oldLines.flatMap((line) => {
        const [name, newLine] = [fieldOf(line, 'SM') ?? '', ownLineUnder(groups, line)];
        const isRenamed = newLine === undefined ? replacesGroups(groups) : fieldOf(newLine, 'SM') !== name;
        return isRenamed && name.length >= SHORTEST_NAME && !samples.has(name) ? name : [];
      }),
    ),
  );
  if (oldNames.size === 0) return [];
  const findOld = finderOf(oldNames);
  // An old name may be a part of a new one, as S1 is of S1_tumour.
  const findLonger = finderOf([...samples].filter((name) => findOld(name).length > 0));
  const [found, places, remedies] = [new Set<string>(), new Set<string>(), new Set<string>()];
  for (const line of header.lines.filter((each) => lineType(each) in REMEDIES)) {
    const type = lineType(line);
    for (const field of line.split('\t').slice(1)) {
      const value = type === 'CO' ? field : field.slice(3);
      const names = findOld(findLonger(value).reduce((rest, name) => rest.replaceAll(name, ' '), value));
      if (names.length === 0 || field.startsWith('VN:')) continue;
      for (const name of names) found.add(quoteBytes(name));
      places.add(type === 'CO' ? 'a @CO line' : `${field.slice(0, 2)} of @${type} ${quoteBytes(idOf(line))}`);
      remedies.add(type === 'PG' && dropPG ? OWN_PROGRAM_REMEDY : REMEDIES[type]);
    }
  }
  if (found.size === 0) return [];
  return [
    `The old sample name ${fewOf([...found])} is still in the header: in ${fewOf([...places])}. ${[...remedies].join(' ')}`,
  ];
}

/** Finds the `names` that a text has as whole words. They are looked up by their first word, to keep the work linear. */
function finderOf(names: Iterable<ByteString>): (text: ByteString) => ByteString[] {
  const byFirstWord = groupedBy(names, (name) => name.match(WORD)?.[0] ?? '');
  return (text) =>
    [...new Set(text.match(WORD))]
      .flatMap((word) => byFirstWord.get(word) ?? [])
      .filter((name) => hasWhole(text, name));
}

function hasWhole(text: ByteString, name: ByteString): boolean {
  for (let at = text.indexOf(name); at >= 0; at = text.indexOf(name, at + 1))
    if ((text.charAt(at - 1) + text.charAt(at + name.length)).search(WORD) < 0) return true;
  return false;
}
