import type { ByteString } from '../../base/support/bytes.js';
import { fieldOf } from '../../formats/header/header-lines.js';
import type { RuleKind } from './rule-kind.js';

/** Every read gets the group of this line. */
export interface OneGroup {
  readonly kind: 'one';
  readonly line: ByteString;
  /** The input's own lines stay, as in bamUtil, with the new line for each that changes. Without this, they go. */
  readonly leftovers?: ReadonlyMap<ByteString, ByteString>;
}

export const oneGroup: RuleKind<OneGroup> = {
  replacesGroups: true,
  ownLine: ({ leftovers }, line) => leftovers && (leftovers.get(line) ?? line),
  addedLines: ({ line }) => [line],
  chooser: ({ line }) => ({
    groups: [{ id: fieldOf(line, 'ID') ?? '' }],
    needsName: false,
    needsOldId: false,
    choose: () => 0,
  }),
};
