// With --split, the output's name is a pattern with fields: {XX} of an @RG line, {tag:XX} of a read, and {contig}.
import { dirname } from 'node:path';
import { type ByteString, fromByteString, toByteString } from '../../base/support/bytes.js';

/** With this, samtools joins the name of an index to the name of its file. */
export const INDEX_DELIMITER = '##idx##';

const FIELD = /\{((?:tag:)?[A-Za-z][A-Za-z0-9]|contig)\}/g;
/** What a file system or a command line could take for more than a part of a name, and what we use to escape it. */
const UNSAFE = /[^ -~\u0080-\u00ff]|[/\\:*?"<>|%~]|^[-. ]|[. ]$/g;
/** An empty name would be no folder, or make a hidden file. No text can contain the character that this escapes. */
const EMPTY_VALUE = '%00';

/** Without their braces, and each only once. */
export function fieldsOfPattern(pattern: string): string[] {
  return [...new Set(Array.from(pattern.matchAll(FIELD), ([, field]) => field))];
}

/** Whether the field is a tag or the contig of a read, whose values are not known until the reads have been seen. */
export function isReadField(field: string): boolean {
  return field === 'contig' || field.startsWith('tag:');
}

/** Something in braces that was probably meant to be a tag or the contig. */
export function misspeltFieldOf(pattern: string): string | undefined {
  return /\{ *(tag\b|contig|chr|rname)[^{}]*\}/i.exec(pattern.replace(FIELD, ''))?.[0];
}

/** The folder that holds all outputs: the part of the pattern's path that comes before any field. */
export function folderOfPattern(pattern: string): string {
  return dirname(`${pattern.slice(0, pattern.search(FIELD))}x`);
}

/** The names of the folders between the pattern's folder and its outputs, with their fields. */
export function subfoldersOfPattern(pattern: string): string[] {
  return pattern.slice(pattern.search(FIELD)).split('/').slice(0, -1);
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

/** `suffix` follows the last value. */
export function fillPattern(pattern: string, values: ReadonlyMap<string, ByteString>, suffix = ''): string {
  let left = pattern.match(FIELD)?.length ?? 0;
  return pattern
    .replace(FIELD, (_, field: string) => asPartOfName(values.get(field) ?? '') + (--left === 0 ? suffix : ''))
    .replaceAll(INDEX_DELIMITER, encodeURIComponent(INDEX_DELIMITER));
}

function asPartOfName(value: ByteString): string {
  const escape = (byte: string): string => `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
  const safe = value.replace(UNSAFE, escape) || EMPTY_VALUE;
  const isUtf8 = toByteString(fromByteString(safe)) === safe;
  return isUtf8 ? fromByteString(safe) : safe.replace(/[\u0080-\u00ff]/g, escape);
}
