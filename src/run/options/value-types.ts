import { checkChoice, checkRange, refuseOption, refuseShape } from '../../base/support/value-checks.js';
import { quote } from '../../base/support/wording.js';
import type { Shard } from '../../formats/indexes/shards.js';
import { isTagOrder, type Order, tagOfOrder } from '../../formats/bam/record-order.js';
import { TAG_KEY } from '../../formats/header/characters.js';

/** How an option's value is read from a command line, checked, and written back as words. */
export interface ValueType<Value> {
  /** The placeholder for the value in the help. A switch has none. */
  readonly label?: string;
  readonly choices?: readonly string[];
  /** It names files. */
  readonly isPath?: boolean;
  /** `words` has one value for each use of the option. */
  parse(words: readonly string[], flag: string): Value;
  /** Refuses a value of the wrong type or out of range. */
  check(value: unknown, flag: string): void;
  /** The inverse of `parse`: one value for each use of the option. */
  words(value: Value): readonly string[];
}

/** If an option is repeated, its last value counts, as in bamUtil. */
const last = (words: readonly string[]): string => words[words.length - 1];

export const SWITCH: ValueType<boolean> = {
  parse: () => true,
  check: (value, flag) => typeof value === 'boolean' || refuseShape(flag, value, 'true or false'),
  words: (value) => (value ? [''] : []),
};

function checkText(value: unknown, flag: string): void {
  if (typeof value !== 'string') refuseShape(flag, value, 'a string');
  if (value.trim() === '') refuseOption(`${flag} is empty. Give a value, or check the variable that should hold it.`);
}

function checkTexts(value: unknown, flag: string): asserts value is string[] {
  if (!Array.isArray(value)) refuseShape(flag, value, 'an array of strings');
  for (const each of value) checkText(each, flag);
}

export function text(label: string): ValueType<string> {
  return { label, parse: last, check: checkText, words: (value) => [value] };
}

export function path(label = 'FILE'): ValueType<string> {
  return { ...text(label), isPath: true };
}

export const PATHS: ValueType<readonly string[]> = {
  label: 'FILE',
  isPath: true,
  parse: (words) => words,
  check: checkTexts,
  words: (value) => value,
};

/** Every use of the option counts. A program may give one string in place of an array. */
export function repeatable(label: string): ValueType<string | readonly string[]> {
  return {
    label,
    parse: (words) => words,
    check: (value, flag) => checkTexts(typeof value === 'string' ? [value] : value, flag),
    words: eachOf,
  };
}

export function eachOf(value: string | readonly string[] | undefined): readonly string[] {
  return typeof value === 'string' ? [value] : (value ?? []);
}

export const COMMA_LIST: ValueType<readonly string[]> = {
  label: 'LIST',
  parse: (words) =>
    last(words)
      .split(',')
      .map((item) => item.trim())
      .filter(Boolean),
  check(value, flag) {
    checkTexts(value, flag);
    checkText(value.join(), flag);
  },
  words: (value) => [value.join()],
};

export function choice<const Choice extends string>(label: string, choices: readonly Choice[]): ValueType<Choice> {
  return {
    label,
    choices,
    parse: (words) => last(words) as Choice,
    check: (value, flag) => checkChoice(flag, value as string, choices),
    words: (value) => [value],
  };
}

/** On a command line, `BAM` is read as `bam`. */
export function inAnyCase<Value>(type: ValueType<Value>): ValueType<Value> {
  return { ...type, parse: (words, flag) => type.parse([last(words).toLowerCase()], flag) };
}

export function wholeNumber(label: string, lowest: number, highest: number): ValueType<number> {
  return {
    label,
    parse(words, flag) {
      const word = last(words);
      return /^\d+$/.test(word) ? Number(word) : refuseOption(`${flag} is ${quote(word)}, and must be a whole number.`);
    },
    check: (value, flag) =>
      checkRange(flag, typeof value === 'number' ? value : refuseShape(flag, value, 'a number'), lowest, highest),
    words: (value) => [String(value)],
  };
}

/** Pipelines pass samtools their number of CPUs minus one, which may be 0. */
export function threadCount(highest: number): ValueType<number> {
  const count = wholeNumber('N', 1, highest);
  return { ...count, parse: (words, flag) => count.parse(words, flag) || 1 };
}

const MOST_SHARDS = 1_000_000;

export const SHARD: ValueType<Shard> = {
  label: 'I/N',
  parse(words, flag) {
    const parts = /^(\d+)\/(\d+)$/.exec(last(words));
    if (!parts) refuseOption(`${flag} is ${quote(last(words))}, and must be I/N, such as 2/7.`);
    return { index: Number(parts[1]), count: Number(parts[2]) };
  },
  check(value, flag) {
    const { index, count } = value as Partial<Shard>;
    if (typeof index !== 'number' || typeof count !== 'number') refuseShape(flag, value, 'like { index: 2, count: 7 }');
    checkRange(`The N of ${flag} I/N`, count, 1, MOST_SHARDS);
    checkRange(`The I of ${flag} I/N`, index, 1, count);
  },
  words: ({ index, count }) => [`${index}/${count}`],
};

const NAMED_ORDERS = ['coordinate', 'queryname', 'lexicographic', 'template-coordinate', 'none'] as const;

export function isOrder(value: unknown): value is Order {
  if (typeof value === 'string' && isTagOrder(value)) return TAG_KEY.test(tagOfOrder(value));
  return NAMED_ORDERS.some((order) => order === value);
}

export const ORDER: ValueType<Order> = {
  ...choice<Order>('ORDER', NAMED_ORDERS),
  check(value, flag) {
    if (isOrder(value)) return;
    const orders = `${NAMED_ORDERS.join(', ')}, or a tag of two characters, as in tag:CB`;
    refuseOption(`${flag} is ${quote(String(value))}, and must be one of: ${orders}.`);
  },
};

export const TAG: ValueType<string> = {
  ...text('TAG'),
  check(value, flag) {
    checkText(value, flag);
    if (!TAG_KEY.test(value as string))
      refuseOption(`${flag} is ${quote(String(value))}, and must be a tag of two characters, such as RX.`);
  },
};

/** Every use of the option counts. */
export const TAGS: ValueType<readonly string[]> = {
  ...COMMA_LIST,
  label: 'TAGS',
  parse: (words, flag) => COMMA_LIST.parse([words.join().replaceAll(' ', ',')], flag),
  check(value, flag) {
    COMMA_LIST.check(value, flag);
    for (const tag of value as string[]) TAG.check(tag, `A tag in ${flag}`);
  },
};

const SIZE_UNITS = ['', 'K', 'M', 'G', 'T'];
const SMALLEST_MEMORY = 2 ** 20;

/** NaN for text that is not a size. As in samtools, 1K is 1,024 bytes. */
export function bytesOfSize(size: string | number): number {
  const [, number, unit = ''] = /^(\d+(?:\.\d+)?) ?(?:([KMGT])i?)?B?$/i.exec(String(size).trim()) ?? [];
  return Math.floor(Number(number) * 1024 ** SIZE_UNITS.indexOf(unit.toUpperCase()));
}

/** Text such as `500M`. A program may also give a number of bytes. */
export const MEMORY_SIZE: ValueType<string | number> = {
  label: 'SIZE',
  parse: last,
  check(value, flag) {
    if (typeof value !== 'string' && typeof value !== 'number') refuseShape(flag, value, 'a size such as 500M');
    if (!(bytesOfSize(value) >= SMALLEST_MEMORY))
      refuseOption(`${flag} is ${quote(String(value))}, and must be a size of at least 1M, such as 500M or 4G.`);
  },
  words: (value) => [String(value)],
};
