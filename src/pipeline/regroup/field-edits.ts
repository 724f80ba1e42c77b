import { type ByteString, fromByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { quote } from '../../base/support/wording.js';
import { fieldOf, withField } from '../../formats/header/header-lines.js';

/** One `--setRG`. An empty value removes the field, and `{XX}` in a value is replaced by the line's XX field. */
export interface FieldEdit {
  readonly tag: string;
  readonly value: ByteString;
}

export const OWN_FIELD = /\{([A-Za-z][A-Za-z0-9])\}/g;

/** `{XX}` always refers to the line as it was before any edit. `origin` names the line's source in messages. */
export function withEdits(line: ByteString, edits: readonly FieldEdit[], origin: string, remedy?: string): ByteString {
  return edits.reduce((edited, { tag, value }) => {
    const filled = value.replace(OWN_FIELD, (_, own: string) => {
      const field = fieldOf(line, own);
      if (field) return field;
      const group = `the read group ${quote(fromByteString(fieldOf(line, 'ID') ?? ''))} of ${origin}`;
      const cause = `--setRG ${quote(`${tag}:${fromByteString(value)}`)} needs the field ${own}, but ${group} does not have it`;
      throw new MergeBamError('INVALID_HEADER', `${cause}. ${remedy ?? `Write a value in place of {${own}}`}.`);
    });
    return withField(edited, tag, filled || undefined);
  }, line);
}
