import type { ByteString } from '../../base/support/bytes.js';
import { idOf } from '../../formats/header/header-lines.js';
import type { RuleKind } from './rule-kind.js';

/** Every read gets the read group of this @RG line. */
export interface OneGroup {
  readonly kind: 'one';
  readonly line: ByteString;
  /** If present, the input's own @RG lines are kept, as in bamUtil. It maps each edited line to its new text. */
  readonly leftovers?: ReadonlyMap<ByteString, ByteString>;
}

export const oneGroup: RuleKind<OneGroup> = {
  replacesGroups: true,
  ownLine: ({ leftovers }, line) => leftovers && (leftovers.get(line) ?? line),
  addedLines: ({ line }) => [line],
  findsLines: () => false,
  chooser: ({ line }) => ({
    groups: [{ id: idOf(line) }],
    needsName: false,
    needsOldId: false,
    choose: () => 0,
  }),
};
