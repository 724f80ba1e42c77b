import { type ByteString, fromByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { quote } from '../../base/support/wording.js';
import { fieldOf, idOf, withField } from '../../formats/header/header-lines.js';

/** A new value for a field of an @RG line. An empty value removes the field. */
export interface FieldEdit {
  readonly tag: string;
  readonly value: ByteString;
}

export const OWN_FIELD = /\{([A-Za-z][A-Za-z0-9])\}/g;

/** Sets the fields to exactly these values. */
export function withFields(line: ByteString, edits: readonly FieldEdit[]): ByteString {
  return edits.reduce((edited, { tag, value }) => withField(edited, tag, value || undefined), line);
}

/**
 * Applies `--setRG`, where `{XX}` in a value is replaced by the XX field that the line had before any edit.
 * `origin` names the line's source in messages.
 */
export function withEdits(line: ByteString, edits: readonly FieldEdit[], origin: string, remedy?: string): ByteString {
  return edits.reduce((edited, { tag, value }) => {
    const filled = value.replace(OWN_FIELD, (_, own: string) => {
      const field = fieldOf(line, own);
      if (field) return field;
      const group = `the read group ${quote(fromByteString(idOf(line)))} of ${origin}`;
      const cause = `--setRG ${quote(`${tag}:${fromByteString(value)}`)} needs the field ${own}, but ${group} does not have it`;
      throw new MergeBamError('INVALID_HEADER', `${cause}. ${remedy ?? `Write a value in place of {${own}}`}.`);
    });
    return withField(edited, tag, filled || undefined);
  }, line);
}
