import type { ByteString } from '../../base/support/bytes.js';
import { fieldOf, withField } from '../../formats/header/header-lines.js';
import type { SourcedLine } from '../headers/line-comparison.js';

/**
 * Sorts the @RG lines of flowcell-lane mode by ID. GATK recalibrates base qualities by PU, so if several libraries
 * share a PU, the LB is appended to it, unless the user has set PU.
 */
export function arrangeLaneLines(found: readonly SourcedLine[], keepsUnits: boolean): SourcedLine[] {
  const librariesOfUnit = new Map<ByteString, Set<ByteString>>();
  for (const each of found) {
    const unit = field(each, 'PU');
    librariesOfUnit.set(unit, (librariesOfUnit.get(unit) ?? new Set<ByteString>()).add(field(each, 'LB')));
  }
  const isShared = (each: SourcedLine): boolean =>
    !keepsUnits && (librariesOfUnit.get(field(each, 'PU'))?.size ?? 0) > 1;
  return sortedById(
    found.map((each) =>
      isShared(each)
        ? { ...each, line: withField(each.line, 'PU', `${field(each, 'PU')}.${field(each, 'LB')}`) }
        : each,
    ),
  );
}

/** Lines that are found in the reads are sorted, so that the header does not depend on which read came first. */
export function sortedById(lines: readonly SourcedLine[]): SourcedLine[] {
  return lines.toSorted((a, b) => (field(a, 'ID') < field(b, 'ID') ? -1 : Number(field(a, 'ID') > field(b, 'ID'))));
}

function field({ line }: SourcedLine, tag: string): ByteString {
  return fieldOf(line, tag) ?? '';
}
