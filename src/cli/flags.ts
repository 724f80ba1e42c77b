import { type Option, OPTIONS } from '../run/options/option-schema.js';

/** A way to give an option on the command line. */
export interface Flag {
  readonly option: Option;
  /** Without the dashes. */
  readonly name: string;
  /** Its name and aliases, each also with hyphens: `dryRun` and `dry-run`. */
  readonly spellings: readonly string[];
  readonly letter?: string;
  /** The placeholder for its value in the help. A switch has none. */
  readonly value?: string;
  readonly help: string;
  /** It turns its switch off. */
  readonly negates?: boolean;
}

/** One use of a flag, or a positional argument, which has no flag. A switch has an empty value. */
export interface Argument {
  readonly flag: Flag | undefined;
  readonly value: string;
}

function hyphenated(name: string): string {
  return name.replace(/(?<=[a-z])[A-Z]+/g, (capitals) => `-${capitals.toLowerCase()}`);
}

function flagsOf(option: Option): Flag[] {
  const { flag: name, aliases = [], letter, type, help, negation, isPositional } = option;
  if (isPositional) return [];
  const spellings = [...new Set([name, ...aliases].flatMap((each) => [each, hyphenated(each)]))];
  const own = { option, name, spellings, letter, value: type.label, help };
  if (negation === undefined) return [own];
  const negative = `no-${name}`;
  const joined = `no${name[0].toUpperCase()}${name.slice(1)}`;
  return [own, { option, name: negative, spellings: [negative, joined], help: negation, negates: true }];
}

export const FLAGS: readonly Flag[] = OPTIONS.flatMap(flagsOf);
