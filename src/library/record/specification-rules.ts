import { quote } from '../../base/support/wording.js';
import { TAG_KEY } from '../../formats/header/characters.js';
import { Flag } from '../../formats/bam/record-layout.js';
import type { SamFileHeader } from '../header/sam-file-header.js';
import type { RecordValues } from './sam-record-fields.js';
import type { SamTag } from './tag-values.js';

/** Describes the first rule of the specification that a record breaks. Readers and writers do not apply these rules. */
export function brokenRule(record: RecordValues, header: SamFileHeader): string | undefined {
  if (!/^[!-?A-~]+$/.test(record.name)) return 'its name contains a space, an @ or a character outside ASCII';
  if (!/^H?S?[^SH]*S?H?$/.test(record.cigar.operations.map(({ operator }) => operator).join(''))) {
    return 'its CIGAR has a clip that is not at an end, or a soft clip outside a hard clip';
  }
  return brokenPositionRule(record, header) ?? brokenTagRule(record.tags, header);
}

function brokenPositionRule(record: RecordValues, header: SamFileHeader): string | undefined {
  const { flag, position, referenceName, mateReferenceName } = record;
  const unknown = [referenceName, mateReferenceName].find((name) => name && !header.get('SQ', name));
  if (unknown) return `the contig ${quote(unknown)} has no @SQ line`;
  if (referenceName === undefined || position === undefined) {
    return flag & Flag.Unmapped ? undefined : 'its flag says that it is mapped, but it has no contig or no position';
  }
  const length = Number(header.get('SQ', referenceName)?.get('LN'));
  return position > length ? `its position ${position} is past the end of its contig, at ${length}` : undefined;
}

function brokenTagRule(tags: readonly SamTag[], header: SamFileHeader): string | undefined {
  for (const [index, { key, value }] of tags.entries()) {
    if (!TAG_KEY.test(key)) return `its tag key ${quote(key)} is not a letter followed by a letter or a digit`;
    if (tags.findIndex((tag) => tag.key === key) < index) return `it has the tag ${key} twice`;
    if (typeof value !== 'string') continue;
    if (/[^ -~]/.test(value)) return `its tag ${key} has a character that is not printable ASCII`;
    if ((key === 'RG' || key === 'PG') && !header.get(key, value) && header.count(key) > 0) {
      return `its ${key} tag ${quote(value)} has no @${key} line`;
    }
  }
  return undefined;
}
