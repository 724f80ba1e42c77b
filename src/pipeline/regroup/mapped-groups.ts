import type { ByteString } from '../../base/support/bytes.js';
import { fieldOf } from '../../formats/header/header-lines.js';
import { type RuleKind, SAME_GROUP } from './rule-kind.js';

/** Some of the input's @RG lines become others, and their reads follow a changed ID. */
export interface MappedGroups {
  readonly kind: 'mapped';
  /** The new line for each old one that changes. */
  readonly lines: ReadonlyMap<ByteString, ByteString>;
}

export const mappedGroups: RuleKind<MappedGroups> = {
  replacesGroups: false,
  ownLine: ({ lines }, line) => lines.get(line) ?? line,
  addedLines: () => [],
  chooser({ lines }) {
    const renamed = [...lines]
      .map((pair) => pair.map((line) => fieldOf(line, 'ID') ?? ''))
      .filter(([before, after]) => before !== after);
    if (renamed.length === 0) return undefined;
    const groupOfOldId = new Map<ByteString | undefined, number>(renamed.map(([before], group) => [before, group]));
    return {
      groups: renamed.map(([, id]) => ({ id })),
      needsName: false,
      needsOldId: true,
      choose: (_view, _start, _end, oldId) => groupOfOldId.get(oldId) ?? SAME_GROUP,
    };
  },
};
