import { type ByteString, toByteString } from '../../base/support/bytes.js';
import { quote } from '../../base/support/wording.js';
import { missingValueWarning } from '../../formats/tables/missing-value.js';
import { readDate } from './dates.js';

/** The fields of an `@RG` line, in the order in which they are written. */
export type ReadGroupFields = Readonly<Record<string, string | undefined>> & {
  /** The read group's ID, which is the only required field. */
  readonly ID: string;
};

/** bamUtil's fields in its order, then the specification's others. */
export const GROUP_FIELDS = ['ID', 'SM', 'LB', 'DS', 'PU', 'PI', 'CN', 'DT', 'PL', 'BC', 'FO', 'KS', 'PG', 'PM'];

const PLATFORMS = 'CAPILLARY DNBSEQ ELEMENT HELICOS ILLUMINA IONTORRENT LS454 ONT PACBIO SINGULAR SOLID ULTIMA'.split(
  ' ',
);

/** Empty fields are left out. */
export function readGroupLine(fields: ReadGroupFields): ByteString {
  const filled = Object.entries(fields).filter(([, value]) => value);
  return toByteString(['@RG', ...filled.map(([tag, value]) => `${tag}:${value}`)].join('\t'));
}

/** Refuses control characters, because in a header they could start another field or line. */
export function headerValueProblem(label: string, value: string): string | undefined {
  if (!/\p{Cc}/u.test(value)) return undefined;
  return `${label} ${quote(value)} contains a tab, a line break or another control character. Remove it.`;
}

export function isKnownPlatform(platform: string): boolean {
  return PLATFORMS.includes(platform.toUpperCase());
}

export function platformWarning(platform: string): string | undefined {
  if (isKnownPlatform(platform)) return undefined;
  return `the platform (PL) ${quote(platform)} is not one of ${PLATFORMS.join(', ')}. GATK and Picard may refuse it.`;
}

/** Notices a value for the field `tag` that was probably not meant as text. `label` names it in the warning. */
export function valueWarning(label: string, tag: string, value: string): string | undefined {
  if (!value.toUpperCase().startsWith(`${tag}:`)) return missingValueWarning(label, value);
  return `${label} is ${quote(value)}, so the header would have ${quote(`${tag}:${value}`)}. Write the value without ${tag}: before it.`;
}

/** Reports problems with a value, naming the table row or the option that it came from. */
export interface Remarks {
  readonly refuse: (problem: string) => void;
  readonly warn: (warning: string) => void;
}

/** Checks a value that a user typed, and returns it in the form that SAM requires. */
export function checkedField(tag: string, value: string, remarks: Remarks): string {
  const problem = headerValueProblem(tag, value);
  if (problem) remarks.refuse(problem);
  const warning = valueWarning(tag, tag, value) ?? (tag === 'PL' ? platformWarning(value) : undefined);
  if (warning) remarks.warn(warning);
  if (tag === 'PI') return checkedInsertSize(value, remarks);
  return tag === 'DT' ? checkedDate(value, remarks) : value;
}

/** pandas writes 350 as 350.0 if the column has empty cells. 1.000 is not accepted, because it may mean 1000. */
function checkedInsertSize(value: string, remarks: Remarks): string {
  const whole = /^(\d+)(?:[.,](?!000$)0+)?$/.exec(value)?.[1];
  if (whole === undefined) remarks.warn(`PI ${quote(value)} is not an integer, as SAM requires.`);
  return whole ?? value;
}

function checkedDate(value: string, remarks: Remarks): string {
  const date = readDate(value);
  if (date.kind === 'date') return date.iso;
  if (date.kind === 'unknown') remarks.warn(`DT ${quote(value)} is not a date. SAM requires one like 2024-01-31.`);
  else remarks.refuse(`DT ${quote(value)} is ambiguous: ${date.why}. Write it as YYYY-MM-DD.`);
  return value;
}
