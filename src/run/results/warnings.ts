// The warnings that can be given only after all reads have been counted.
import { type ByteString, fromByteString } from '../../base/support/bytes.js';
import { fewOf, plural, quote } from '../../base/support/wording.js';
import { fieldOf, readGroupsOf } from '../../formats/header/header-lines.js';
import { ownLineUnder, replacesGroups } from '../../pipeline/regroup/group-rule.js';
import { quoteBytes } from '../headers/line-comparison.js';
import type { MergeOptions } from '../options/option-types.js';
import { mergedValueWarnings } from './merged-values.js';
import type { Outcome } from './outcome.js';
import type { MergeReport } from './report.js';

type SelectionOptions = Pick<MergeOptions, 'regions' | 'regionFile' | 'shard'>;

const GIVES_A_GROUP =
  'GATK refuses such reads. Give them a read group with --readGroup, --list or --mode flowcell-lane.';

export function warningsAbout(
  report: MergeReport,
  outcome: Outcome,
  { regions, regionFile, shard }: SelectionOptions,
): string[] {
  const isPart = (regions ?? regionFile ?? shard) !== undefined;
  return [
    ...changedRecords(outcome),
    ...undeclaredGroups(report),
    ...tagsMatchingOtherLines(outcome),
    ...ungroupedReads(report, outcome),
    ...unusedLines(report, outcome, isPart),
    ...mergedValueWarnings(outcome),
    ...severalSamples(report),
  ];
}

function changedRecords({ inputs, tallies }: Outcome): string[] {
  const respelling =
    'lower-case bases were changed to upper case, and letters that are not IUPAC codes to N, as BAM requires';
  return inputs.flatMap(({ path, groups }, index) => {
    const { replaced, respelled } = tallies[index];
    return [
      ...(replaced > 0 && replacesGroups(groups)
        ? [`${path}: replaced the RG tag of ${plural(replaced, 'record')}.`]
        : []),
      ...(respelled > 0 ? [`${path}: in ${plural(respelled, 'record')}, ${respelling}.`] : []),
    ];
  });
}

function undeclaredGroups({ readGroups }: MergeReport): string[] {
  const undeclared = readGroups.filter(({ inHeader }) => !inHeader);
  if (undeclared.length === 0) return [];
  const total = undeclared.reduce((sum, { reads }) => sum + reads, 0);
  const counts = fewOf(undeclared.map(({ id, reads }) => `${quote(id)} (${reads})`));
  return [`The RG tag of ${plural(total, 'read')} has no @RG line: ${counts}. ${GIVES_A_GROUP}`];
}

/** An RG tag with no @RG line in its own file may match a line from another file, and so get the wrong sample. */
function tagsMatchingOtherLines({ header, inputs, tallies }: Outcome): string[] {
  const outputLines = readGroupsOf(header);
  return inputs.flatMap(({ path, groups, oldLines }, index) => {
    if (replacesGroups(groups)) return [];
    const { readGroups, oldGroups } = tallies[index];
    const oldIds = new Set(oldLines.map((line) => fieldOf(line, 'ID')));
    const newIds = new Set(oldLines.map((line) => fieldOf(ownLineUnder(groups, line) ?? '', 'ID')));
    // Old tags are noted only where some change.
    const oldTags = new Set([...oldGroups, ...[...readGroups.keys()].filter((id) => !newIds.has(id))]);
    const matched = [...oldTags].filter((id) => !oldIds.has(id) && outputLines.has(id));
    if (matched.length === 0) return [];
    const samples = new Set(matched.flatMap((id) => fieldOf(outputLines.get(id) ?? '', 'SM') ?? []));
    const owner = samples.size > 0 ? `the sample ${fewOf([...samples].map(quoteBytes))}` : 'another read group';
    const cause = `${path} has no @RG line for its RG tag ${fewOf(matched.map(quoteBytes))}, but the output has a line with that ID`;
    return `${cause}. Those reads now belong to ${owner}. If that is wrong, first give them their own read group with --readGroup.`;
  });
}

function ungroupedReads({ reads, readsWithoutReadGroup }: MergeReport, { inputs, tallies }: Outcome): string[] {
  if (readsWithoutReadGroup === 0 || readsWithoutReadGroup === reads) return [];
  const counts = tallies.flatMap(({ records, readGroups }, index) => {
    const without = [...readGroups.values()].reduce((rest, grouped) => rest - grouped, records);
    return without > 0 ? `${inputs[index].path} (${without})` : [];
  });
  return [
    `There is no read group for ${readsWithoutReadGroup} of the ${reads} reads, from ${fewOf(counts)}. ${GIVES_A_GROUP}`,
  ];
}

/** A region or shard may have no reads of a read group. With --list, the inputs' own @RG lines never have any. */
function unusedLines({ readGroups, reads: total }: MergeReport, { inputs }: Outcome, isPart: boolean): string[] {
  const idOf = (line: ByteString): string => fromByteString(fieldOf(line, 'ID') ?? '');
  const listed = new Set(inputs.flatMap(({ groups }) => (groups.kind === 'one' ? idOf(groups.line) : [])));
  const unused = readGroups.filter(({ reads }) => reads === 0).map(({ id }) => id);
  const leftovers = listed.size > 0 ? unused.filter((id) => !listed.has(id)) : [];
  const empty = isPart || total === 0 ? [] : unused.filter((id) => listed.size === 0 || listed.has(id));
  const subject = (ids: string[]): string =>
    `No read has the @RG ${ids.length > 1 ? 'lines' : 'line'} ${fewOf(ids.map(quote))}`;
  return [
    ...(leftovers.length > 0
      ? [`${subject(leftovers)}, left over from the inputs. Use --replaceRG to remove the old lines.`]
      : []),
    ...(empty.length > 0
      ? [`${subject(empty)}. Check that no input is missing or empty. To remove an unused line, use --dropRG.`]
      : []),
  ];
}

function severalSamples({ readGroups }: MergeReport): string[] {
  const samples = new Map<string, number>();
  for (const { sample, reads } of readGroups) if (sample) samples.set(sample, (samples.get(sample) ?? 0) + reads);
  if (samples.size < 2) return [];
  const counts = fewOf([...samples].map(([sample, reads]) => `${quote(sample)} (${plural(reads, 'read')})`));
  const hint = [...samples.values()].includes(0) ? ' With --list, add --replaceRG to remove the old @RG lines.' : '';
  return [`The output has ${samples.size} samples: ${counts}. Check that this is intended.${hint}`];
}
