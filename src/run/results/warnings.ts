// The warnings that can be given only after all reads have been counted.
import { type ByteString, fromByteString } from '../../base/support/bytes.js';
import { fewOf, plural, quote } from '../../base/support/wording.js';
import { fieldOf, idOf, readGroupsOf } from '../../formats/header/header-lines.js';
import { findsLinesInReads, linesAddedBy, ownLineUnder, replacesGroups } from '../../pipeline/regroup/group-rule.js';
import { quoteBytes } from '../headers/line-comparison.js';
import { barcodeWarnings } from './barcode-warnings.js';
import { laneWarnings } from './lane-warnings.js';
import { mergedValueWarnings } from './merged-values.js';
import { oldSampleWarnings } from './old-sample-names.js';
import type { Outcome } from './outcome.js';
import type { MergeReport } from './report.js';
import { sharedReadWarnings } from './shared-reads.js';
import { duplicateWarnings } from './duplicate-report.js';
import { keyOfTag } from '../../formats/bam/tag-layout.js';
import { Tally } from '../../pipeline/batch/record-tally.js';
import { partialMarkingWarnings } from './partial-marking.js';

/** What decides whether a finding is worth a warning. */
interface Circumstances {
  /** Only some regions or one shard were read. */
  readonly isPart: boolean;
  readonly isSplit: boolean;
  readonly sample?: string;
  readonly dropPG?: boolean;
  readonly barcodeSuffix?: boolean;
  readonly umiTag?: string;
  readonly removeTags?: readonly string[];
}

export function warningsAbout(
  report: MergeReport,
  outcome: Outcome,
  { isPart, isSplit, sample, dropPG, barcodeSuffix, umiTag, removeTags = [] }: Circumstances,
): string[] {
  return [
    ...sharedReadWarnings(outcome),
    ...changedRecords(outcome),
    ...lostContigNames(outcome),
    ...(isPart ? [] : absentTags(outcome, removeTags)),
    ...undeclaredGroups(report),
    ...tagsMatchingOtherLines(outcome),
    ...declaredWithoutSample(outcome),
    ...ungroupedReads(report, outcome),
    ...unusedLines(report, outcome, isPart),
    ...mergedValueWarnings(outcome),
    ...laneWarnings(outcome),
    ...partialMarkingWarnings(outcome),
    ...(isSplit ? [] : severalSamples(report)),
    ...oldSampleWarnings(outcome, { sample, dropPG }),
    ...barcodeWarnings(outcome, barcodeSuffix === true),
    ...(outcome.marking ? duplicateWarnings(outcome.marking, { umiTag, isPart }) : []),
  ];
}

function changedRecords({ inputs, tallies }: Outcome): string[] {
  const respelling =
    'lower-case bases were changed to upper case, U to T, and other letters that are not IUPAC codes to N, as BAM requires';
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

function lostContigNames({ tallies }: Outcome): string[] {
  const { lostNames } = Tally.sum(tallies);
  if (lostNames.size === 0) return [];
  const tags = [...lostNames.keys()].sort();
  const examples = fewOf(tags.map((tag) => `${quoteBytes(lostNames.get(tag) ?? '')} in ${tag}`));
  const cause = `Some tags name contigs that the output's header does not have, such as ${examples}`;
  return [`${cause}. Programs that use those tags may fail. To remove them, add --removeTags ${tags.join()}.`];
}

function absentTags({ tallies }: Outcome, removeTags: readonly string[]): string[] {
  const { foundTags, records } = Tally.sum(tallies);
  const absent = removeTags.filter((tag) => !foundTags.has(keyOfTag(tag)));
  if (absent.length === 0 || records === 0) return [];
  return [`No read has the tag ${absent.join(' or ')}, which --removeTags names. Upper and lower case differ in tags.`];
}

function undeclaredGroups({ readGroups }: MergeReport): string[] {
  const undeclared = readGroups.filter(({ inHeader }) => !inHeader);
  if (undeclared.length === 0) return [];
  const total = undeclared.reduce((sum, { reads }) => sum + reads, 0);
  const counts = fewOf(undeclared.map(({ id, reads }) => `${quote(id)} (${reads})`));
  return [
    `The RG tag of ${plural(total, 'read')} has no @RG line: ${counts}. GATK refuses such reads. Use --declareRG to add the lines.`,
  ];
}

function declaredWithoutSample({ tallies }: Outcome): string[] {
  const lines = new Set(tallies.flatMap(({ foundLines }) => [...foundLines]));
  const ids = [...lines].filter((line) => !fieldOf(line, 'SM')).map((line) => quoteBytes(idOf(line)));
  if (ids.length === 0) return [];
  const cause = `The new @RG ${ids.length > 1 ? 'lines' : 'line'} ${fewOf(ids.sort())} ${ids.length > 1 ? 'have' : 'has'} no SM field`;
  return [`${cause}, which GATK and Picard need. Set it with --editRG, --changeRG or --setRG.`];
}

/** An RG tag with no @RG line in its own file may match a line from another file, and so get the wrong sample. */
function tagsMatchingOtherLines({ header, inputs, tallies }: Outcome): string[] {
  const outputLines = readGroupsOf(header);
  return inputs.flatMap(({ path, groups, oldLines }, index) => {
    if (replacesGroups(groups)) return [];
    const { readGroups, oldGroups } = tallies[index];
    const oldIds = new Set(oldLines.map((line) => fieldOf(line, 'ID')));
    const newLines = [...oldLines.map((line) => ownLineUnder(groups, line) ?? ''), ...linesAddedBy(groups)];
    const newIds = new Set(newLines.map((line) => fieldOf(line, 'ID')));
    // Old tags are noted only where some change.
    const oldTags = new Set([...oldGroups, ...[...readGroups.keys()].filter((id) => !newIds.has(id))]);
    // --declareRG gives such a tag its own line, unless it is the ID of --defaultRG.
    const defaultId = groups.kind === 'mapped' ? fieldOf(groups.defaultGroup?.line ?? '', 'ID') : undefined;
    const isMatched = (id: ByteString): boolean =>
      id === defaultId || (!findsLinesInReads(groups) && outputLines.has(id));
    const matched = [...oldTags].filter((id) => !oldIds.has(id) && isMatched(id));
    if (matched.length === 0) return [];
    const samples = new Set(matched.flatMap((id) => fieldOf(outputLines.get(id) ?? '', 'SM') ?? []));
    const owner = samples.size > 0 ? `the sample ${fewOf([...samples].map(quoteBytes))}` : 'another read group';
    const cause = `${path} has no @RG line for its RG tag ${fewOf(matched.map(quoteBytes))}, but the output has a line with that ID`;
    const remedy = matched.some((id) => id === defaultId)
      ? 'choose another ID for --defaultRG'
      : 'add --declareRG and give them a new ID with --editRG';
    return `${cause}. Those reads now belong to ${owner}. If that is wrong, ${remedy}.`;
  });
}

function ungroupedReads({ reads, readsWithoutReadGroup }: MergeReport, { inputs, tallies }: Outcome): string[] {
  // A file with no read groups at all is worth a warning only if --declareRG expected some.
  const expectsGroups = readsWithoutReadGroup < reads || inputs.some(({ groups }) => findsLinesInReads(groups));
  if (readsWithoutReadGroup === 0 || !expectsGroups) return [];
  const counts = tallies.flatMap(({ records, readGroups }, index) => {
    const without = [...readGroups.values()].reduce((rest, grouped) => rest - grouped, records);
    return without > 0 ? `${inputs[index].path} (${without})` : [];
  });
  return [
    `There is no read group for ${readsWithoutReadGroup} of the ${reads} reads, from ${fewOf(counts)}. GATK refuses such reads. Give them a read group with --defaultRG.`,
  ];
}

/** A region or shard may have no reads of a read group. With --list, the inputs' own @RG lines never have any. */
function unusedLines({ readGroups, reads: total }: MergeReport, { inputs }: Outcome, isPart: boolean): string[] {
  const idTextOf = (line: ByteString): string => fromByteString(idOf(line));
  const listed = new Set(inputs.flatMap(({ groups }) => (groups.kind === 'one' ? idTextOf(groups.line) : [])));
  const added = new Set(
    inputs.flatMap(({ groups }) => (groups.kind === 'mapped' ? linesAddedBy(groups).map(idTextOf) : [])),
  );
  const unused = readGroups.filter(({ reads }) => reads === 0).map(({ id }) => id);
  const leftovers = listed.size > 0 ? unused.filter((id) => !listed.has(id)) : [];
  const unexpected = isPart || total === 0 ? [] : unused.filter((id) => listed.size === 0 || listed.has(id));
  const [needless, empty] = [unexpected.filter((id) => added.has(id)), unexpected.filter((id) => !added.has(id))];
  const subject = (ids: string[]): string =>
    `No read has the @RG ${ids.length > 1 ? 'lines' : 'line'} ${fewOf(ids.map(quote))}`;
  return [
    ...(leftovers.length > 0
      ? [`${subject(leftovers)}, left over from the inputs. Use --replaceRG to remove the old lines.`]
      : []),
    ...(needless.length > 0
      ? [
          `${subject(needless)}, added by --defaultRG or --changeRG. Use --mode inspect to see which reads the input has.`,
        ]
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
