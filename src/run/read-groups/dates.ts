const MONTHS = 'january february march april may june july august september october november december'.split(' ');

const ISO = /^\d{4}(-\d\d(-\d\d)?|\d{4})(T\d\d(:?\d\d(:?\d\d([.,]\d+)?)?)?(Z|[-+]\d\d(:?\d\d)?)?)?$/;
const TIME = /(?:,? +|T)(\d\d?):(\d\d)(:\d\d(?:\.\d+)?)? *(?:([ap])m)? *(Z|UTC|GMT|[-+]\d\d:?\d\d)?$/i;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +/i;

export type DateReading =
  | { readonly kind: 'date'; readonly iso: string }
  | { readonly kind: 'ambiguous'; readonly why: string }
  | { readonly kind: 'unknown' };

type Day = readonly [year: number, month: number, day: number];

/** Parses a date as people and spreadsheets write it. An ambiguous date is reported, and never guessed. */
export function readDate(text: string): DateReading {
  if (ISO.test(text)) return isPossibleIso(text) ? { kind: 'date', iso: text } : { kind: 'unknown' };
  const time = TIME.exec(text);
  const words = text
    .slice(0, time?.index)
    .replace(WEEKDAY, '')
    .replace(/(?<=\d)(st|nd|rd|th)\b/i, '');
  const parts = words.split(/[-/., ]+/);
  const month = parts.findIndex((part) => monthOf(part) > 0);
  const numbers = parts.filter((_, index) => index !== month);
  if (parts.length !== 3 || !numbers.every((part) => /^(\d\d?|\d{4})$/.test(part))) return { kind: 'unknown' };
  if (!numbers.some((part) => part.length === 4)) return { kind: 'ambiguous', why: 'its year has only two digits' };

  const days = month >= 0 ? withNamedMonth(monthOf(parts[month]), numbers) : allInNumbers(numbers);
  const [first, second] = [...new Set(days.filter(exists).map(isoDay))] as (string | undefined)[];
  if (second) return { kind: 'ambiguous', why: `it may be ${first} or ${second}` };
  const iso = first && first + (time ? isoTime(time) : '');
  return iso && isPossibleIso(iso) && !(time?.[4] && Number(time[1]) > 12)
    ? { kind: 'date', iso }
    : { kind: 'unknown' };
}

/** Whether the date and the time of day exist. */
function isPossibleIso(iso: string): boolean {
  const [date, time = ''] = iso.split('T');
  const [year, month = 1, day = 1] = date.match(/^\d{4}|\d\d/g)?.map(Number) ?? [];
  const isOnClock =
    /^(([01]\d|2[0-3])(:?[0-5]\d(:?([0-5]\d|60)([.,]\d+)?)?)?|24(:?00){0,2})(Z|[-+]([01]\d|2[0-3])(:?[0-5]\d)?)?$/;
  return exists([year, month, day]) && (time === '' || isOnClock.test(time));
}

/** The number of a month from 1 to 12, or 0 if the word is not a month. */
function monthOf(word: string): number {
  return word.length < 3 ? 0 : MONTHS.findIndex((month) => month.startsWith(word.toLowerCase())) + 1;
}

function withNamedMonth(month: number, [a, b]: string[]): Day[] {
  return [a.length === 4 ? [Number(a), month, Number(b)] : [Number(b), month, Number(a)]];
}

function allInNumbers(parts: string[]): Day[] {
  const [a, b, c] = parts.map(Number);
  const dayFirst: Day = [c, b, a];
  return parts[0].length === 4 ? [[a, b, c]] : [dayFirst, [c, a, b]];
}

function exists([year, month, day]: Day): boolean {
  const date = new Date(Date.UTC(year, month - 1, day));
  return date.getUTCFullYear() === year && date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
}

function isoDay([year, month, day]: Day): string {
  return `${year}-${twoDigits(month)}-${twoDigits(day)}`;
}

function isoTime([, hours, minutes, seconds = ':00', half = '', zone = '']: RegExpExecArray): string {
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours);
  return `T${twoDigits(hour)}:${minutes}${seconds}${/^[a-z]/i.test(zone) ? 'Z' : zone}`;
}

function twoDigits(value: number): string {
  return String(value).padStart(2, '0');
}
