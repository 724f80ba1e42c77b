import { type ByteString, fromByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { quote } from '../../base/support/wording.js';
import { fieldOf } from '../../formats/header/header-lines.js';
import { type RuleKind, SAME_GROUP } from './rule-kind.js';

/** Some of the input's @RG lines are changed. Where an ID changes, the RG tags of its reads change with it. */
export interface MappedGroups {
  readonly kind: 'mapped';
  /** The new line for each old one that changes. */
  readonly lines: ReadonlyMap<ByteString, ByteString>;
  /** The lines with these IDs are removed. It is an error if a read of `file` has one of them. */
  readonly dropped?: { readonly ids: ReadonlySet<ByteString>; readonly file: string };
}

const idOf = (line: ByteString): ByteString => fieldOf(line, 'ID') ?? '';

export const mappedGroups: RuleKind<MappedGroups> = {
  replacesGroups: false,
  ownLine: ({ lines, dropped }, line) => (dropped?.ids.has(idOf(line)) ? undefined : (lines.get(line) ?? line)),
  addedLines: () => [],
  chooser({ lines, dropped }) {
    const renamed = [...lines].map((pair) => pair.map(idOf)).filter(([before, after]) => before !== after);
    if (renamed.length === 0 && !dropped) return undefined;
    const groupOfOldId = new Map(renamed.map(([before], group) => [before, group]));
    return {
      groups: renamed.map(([, id]) => ({ id })),
      needsName: false,
      needsOldId: true,
      choose(_view, _start, _end, oldId) {
        if (oldId === undefined) return SAME_GROUP;
        if (!dropped?.ids.has(oldId)) return groupOfOldId.get(oldId) ?? SAME_GROUP;
        const cause = `${dropped.file} has reads in the read group ${quote(fromByteString(oldId))}, so --dropRG cannot remove its @RG line`;
        throw new MergeBamError(
          'INVALID_HEADER',
          `${cause}. Keep the line, or use --editRG to merge this read group into another.`,
        );
      },
    };
  },
};
