import type { ByteString } from '../../base/support/bytes.js';
import { nameOfTag } from '../../formats/bam/tag-layout.js';
import { fieldOf } from '../../formats/header/header-lines.js';
import { TEMPLATE_TAGS } from '../../formats/order/tag-keys.js';
import type { GroupRule } from '../../pipeline/regroup/group-rule.js';
import { type TagEdits, tagsChangedBy } from '../../pipeline/regroup/tag-edits.js';

/** The terms of an SS field whose values these edits change in an input that has the @RG lines `oldLines`. */
export function sortKeysChangedBy(edits: TagEdits, oldLines: readonly ByteString[]): Set<string> {
  const keys = new Set(tagsChangedBy(edits).map(nameOfTag));
  if (TEMPLATE_TAGS.some((tag) => keys.has(tag)) || !keepsLibraryOrder(edits.groups, oldLines))
    keys.add('template-coordinate');
  return keys;
}

function keepsLibraryOrder(rule: GroupRule, oldLines: readonly ByteString[]): boolean {
  if (rule.kind === 'one') return new Set(oldLines.map((line) => fieldOf(line, 'LB'))).size <= 1;
  if (rule.kind !== 'mapped') return rule.kind === 'kept';
  const addsGroups = rule.laneMoves.length > 0 || (rule.defaultGroup ?? rule.declaration) !== undefined;
  return !addsGroups && [...rule.lines].every(([before, after]) => fieldOf(before, 'LB') === fieldOf(after, 'LB'));
}
