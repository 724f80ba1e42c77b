// The side of --selectRG that works on `@RG` lines. The reads are selected in pipeline/regroup/select-groups.ts.
import { type ByteString, toByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { fewOf } from '../../base/support/wording.js';
import { fieldOf, type Header, idOf, readGroupsOf, withOnlyGroups } from '../../formats/header/header-lines.js';
import { Tally } from '../../pipeline/batch/record-tally.js';
import { type GroupSelection, idsWithField } from '../../pipeline/regroup/select-groups.js';
import { quoteBytes } from '../headers/line-comparison.js';
import { eachOf } from '../options/value-types.js';

/** Decides which read groups the output keeps. */
export class GroupSelector {
  private constructor(private readonly fields: ReadonlySet<ByteString>) {}

  /** Returns undefined if all reads are kept. */
  static of(selectRG: string | readonly string[] | undefined): GroupSelector | undefined {
    return eachOf(selectRG).length > 0 ? new GroupSelector(new Set(eachOf(selectRG).map(toByteString))) : undefined;
  }

  /** `header` has all read groups, and `found` the lines that were discovered from the reads, as the workers saw them. */
  selectionIn(header: Header, found: readonly ByteString[]): GroupSelection {
    return { fields: this.fields, ids: new Set(idsWithField(candidatesOf(header, found), this.fields)) };
  }

  withoutOtherGroups(header: Header, found: readonly ByteString[]): Header {
    return withOnlyGroups(header, this.selectionIn(header, found).ids);
  }

  /** After all reads: every value has matched, and no read of a selected read group is among those left out. */
  confirm(header: Header, tallies: readonly Tally[]): void {
    const { foundLines, leftOutGroups } = Tally.sum(tallies);
    this.requireMatches(header, [...foundLines]);
    const lost = [...readGroupsOf(header).keys()].find((id) => leftOutGroups.has(id));
    if (lost === undefined) return;
    throw new MergeBamError(
      'INTERNAL',
      `Reads of the selected read group ${quoteBytes(lost)} were left out. Please report this as a bug.`,
    );
  }

  /** A value that matches nothing is likely a typing mistake, which would lose reads. */
  requireMatches(header: Header, found: readonly ByteString[]): void {
    const lines = candidatesOf(header, found);
    const present = new Set(lines.flatMap((line) => line.split(/[\t\r]/)));
    const missing = [...this.fields].find((field) => !present.has(field));
    if (missing === undefined) return;
    const tag = missing.slice(0, 2);
    const values = [...new Set(lines.flatMap((line) => fieldOf(line, tag) ?? []))].map(quoteBytes);
    const known =
      values.length > 0 ? `The values of ${tag} are ${fewOf(values, 10)}` : `No @RG line has the field ${tag}`;
    const remedy = 'Give one value with each --selectRG, as it is after any other changes to the read groups.';
    throw new MergeBamError(
      'INVALID_HEADER',
      `--selectRG ${quoteBytes(missing)} matches no read group. ${known}. ${remedy}`,
    );
  }
}

function candidatesOf(header: Header, found: readonly ByteString[]): ByteString[] {
  const declared = readGroupsOf(header);
  for (const line of found) declared.delete(idOf(line));
  return [...declared.values(), ...found];
}
