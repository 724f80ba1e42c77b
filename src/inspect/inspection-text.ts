// What the command prints for an inspection.
import { groupedBy } from '../base/support/grouping.js';
import { fewOf, printable, quote, textCell } from '../base/support/wording.js';
import type { InspectReport, Suggestion } from './inspect-report.js';
import { SOME_PLATFORM } from './findings.js';

const COLUMNS = ['file', 'read group', 'sample', 'library', 'flowcell', 'lane', 'reads'];
const ABSENT = '-';
const UNKNOWN = 'unknown';
/** A longer command is only in the report. */
const LONGEST_COMMAND = 100_000;

/** Tab-separated lines: the column names, then a row for each read group and lane, and for each unused @RG line. */
export function inspectionTable({ files }: InspectReport): string[] {
  const rows = files.flatMap(({ path, readGroups, lanes }) => {
    const fieldsOf = new Map(readGroups.map(({ id, fields }) => [id as string | undefined, fields]));
    const start = (id: string | undefined): string[] => [
      path,
      id ?? ABSENT,
      fieldsOf.get(id)?.SM ?? ABSENT,
      fieldsOf.get(id)?.LB ?? ABSENT,
    ];
    return [
      ...lanes.map(({ readGroup, flowcell, lane, reads }) => [
        ...start(readGroup),
        flowcell ?? UNKNOWN,
        lane ?? (flowcell ? ABSENT : UNKNOWN),
        String(reads),
      ]),
      ...readGroups.filter(({ reads }) => reads === 0).map(({ id }) => [...start(id), ABSENT, ABSENT, '0']),
    ];
  });
  return [COLUMNS, ...rows].map((cells) => cells.map(textCell).join('\t'));
}

/** For each file: its findings, the values that were guessed, and the command that fixes it. */
export function adviceLines({ findings, suggestions }: InspectReport): string[] {
  const findingsOf = groupedBy(findings, ({ command }) => command);
  return suggestions.flatMap((suggestion) => {
    const { path, command } = suggestion;
    const isPrinted = command.length <= LONGEST_COMMAND;
    const messages = [
      ...(findingsOf.get(command) ?? []).map(({ message }) => message),
      ...guessMessages(suggestion),
      isPrinted
        ? 'This command writes a fixed copy:'
        : 'The command that writes a fixed copy is too long to show. Use --report, and run its suggestions[].command as a script.',
    ];
    return [...messages.map((message) => printable(`${path}: ${message}`)), ...(isPrinted ? [`  ${command}`] : [])];
  });
}

function guessMessages({ guesses }: Suggestion): string[] {
  if (guesses.length === 0) return [];
  const lists = [...groupedBy(guesses, ({ field }) => field)].map(
    ([field, own]) => `${field} ${fewOf([...new Set(own.map(({ value }) => value))].map(quote))}`,
  );
  const needsPlatform = guesses.some(({ field, value }) => field === 'PL' && value === SOME_PLATFORM);
  const advice = needsPlatform ? ` Write the platform, such as ONT, in place of ${SOME_PLATFORM}.` : '';
  return [`These values are guesses, so check them before you run the command: ${lists.join('; ')}.${advice}`];
}
