// What a row of a sample sheet does to the read groups of its file, in a cohort that keeps them.
import { type ByteString, toByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { fewOf, quote, shellWord } from '../../base/support/wording.js';
import { fieldOf, idOf } from '../../formats/header/header-lines.js';
import { withFields } from '../../pipeline/regroup/field-edits.js';
import { idsWithField } from '../../pipeline/regroup/select-groups.js';
import { quoteBytes } from '../headers/line-comparison.js';

export interface SheetRow {
  /** Its place in messages. */
  readonly origin: string;
  readonly sample: string;
  readonly library?: string;
  readonly centre?: string;
  readonly renamesSamples?: boolean;
  /** The values of `--selectRG`. A read group that is left out may be of any sample, and keeps it. */
  readonly selected: readonly string[];
}

export function withRowFields(line: ByteString, row: SheetRow | undefined): ByteString {
  if (!row) return line;
  const { sample, library, centre, renamesSamples } = row;
  const fields = { SM: renamesSamples || !fieldOf(line, 'SM') ? sample : undefined, LB: library, CN: centre };
  return withFields(
    line,
    Object.entries(fields).flatMap(([tag, value]) => (value ? { tag, value: toByteString(value) } : [])),
  );
}

/** `before` and `after` are the file's @RG lines as it has them, and as the output would. */
export function requireSampleOfRow(
  row: SheetRow,
  file: string,
  before: readonly ByteString[],
  after: readonly ByteString[],
): void {
  const { origin, sample, renamesSamples, selected } = row;
  if (before.length === 0) {
    const command = `mergeBam --readGroup ID:NAME --sample ${shellWord(sample)} --out NEW.bam ${shellWord(file)}`;
    const remedy = `Add --mode flowcell-lane to make them from the read names, or write a copy with \`${command}\` and list that.`;
    throw new MergeBamError('INVALID_HEADER', `${file} has no read groups. ${remedy}`);
  }
  const ids = selected.length > 0 ? new Set(idsWithField(after, new Set(selected.map(toByteString)))) : undefined;
  const samples = before.flatMap((line, at) => (ids?.has(idOf(after[at])) === false ? [] : fieldOf(line, 'SM') || []));
  const others = [...new Set(samples)].filter((each) => each !== toByteString(sample));
  if (others.length === 0 || renamesSamples) return;
  const cause = `${origin} gives the sample ${quote(sample)}, but the header of ${file} has ${fewOf(others.map(quoteBytes))}`;
  throw new MergeBamError(
    'HEADER_CONFLICT',
    `${cause}. Check for a swap. If the config is right, add --renameSamples.`,
  );
}
