// With --split, the output's name is a pattern in which {XX} stands for a field of an @RG line.
import { dirname } from 'node:path';
import { type ByteString, fromByteString, toByteString } from '../../base/support/bytes.js';

const FIELD = /\{([A-Za-z][A-Za-z0-9])\}/g;
/** What a file system or a command line could take for more than a part of a name, and what we use to escape it. */
const UNSAFE = /[^ -~\u0080-\u00ff]|[/\\:*?"<>|%~]|^[-. ]|[. ]$/g;

export function fieldsOfPattern(pattern: string): string[] {
  return Array.from(pattern.matchAll(FIELD), ([, tag]) => tag);
}

/** The folder that holds all outputs: the part of the pattern's path that comes before any field. */
export function folderOfPattern(pattern: string): string {
  return dirname(`${pattern.slice(0, pattern.search(FIELD))}x`);
}

/** Whether a `..` after a field would undo that field, so that different values give one path. */
export function leavesFolderOfField(pattern: string): boolean {
  return pattern.slice(pattern.search(FIELD)).split('/').includes('..');
}

/** A path in the pattern's folder that stands for all the outputs, for naming the log and the temporary files. */
export function pathOfPattern(pattern: string): string {
  const first = pattern.search(FIELD);
  return first < 0 ? pattern : pattern.slice(0, first) + pattern.slice(first).replaceAll('/', '_');
}

/** `values` are those of the pattern's fields, in their order. `suffix` follows the last of them. */
export function fillPattern(pattern: string, values: readonly ByteString[], suffix = ''): string {
  let next = 0;
  return pattern.replace(FIELD, () => asPartOfName(values[next++]) + (next === values.length ? suffix : ''));
}

function asPartOfName(value: ByteString): string {
  const escape = (byte: string): string => `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
  const safe = value.replace(UNSAFE, escape);
  const isUtf8 = toByteString(fromByteString(safe)) === safe;
  return isUtf8 ? fromByteString(safe) : safe.replace(/[\u0080-\u00ff]/g, escape);
}
