// Version 1 of the workflow's work folder names its files by a digest of Python's `ascii()` of some values.
import { createHash } from 'node:crypto';

export class PythonPath {
  constructor(readonly path: string) {}
}

type Value = string | bigint | null | PythonPath | readonly Value[] | ReadonlyMap<Value, Value>;

const ESCAPES: Record<string, string | undefined> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r' };

export function digestOf(...values: Value[]): string {
  const tuple = `(${values.map(asciiOf).join(', ')}${values.length === 1 ? ',' : ''})`;
  return createHash('sha256').update(tuple).digest('hex').slice(0, 16);
}

function asciiOf(value: Value): string {
  if (value === null) return 'None';
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'string') return quoted(value);
  if (value instanceof PythonPath) return `PosixPath(${quoted(value.path)})`;
  if ('get' in value) return `{${Array.from(value, (entry) => entry.map(asciiOf).join(': ')).join(', ')}}`;
  return `[${value.map(asciiOf).join(', ')}]`;
}

function quoted(text: string): string {
  const quote = text.includes("'") && !text.includes('"') ? '"' : "'";
  const escaped = text.replace(/[^ -[\]-~]/gu, (character) => ESCAPES[character] ?? numbered(character));
  return quote + escaped.replaceAll(quote, `\\${quote}`) + quote;
}

function numbered(character: string): string {
  const digits = (character.codePointAt(0) ?? 0).toString(16);
  const [letter, width] = digits.length <= 2 ? ['x', 2] : digits.length <= 4 ? ['u', 4] : ['U', 8];
  return `\\${letter}${digits.padStart(width, '0')}`;
}
