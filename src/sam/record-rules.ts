import { quote } from '../io/wording.js';
import { Flag } from './record-layout.js';
import type { SamRecord } from './sam-record.js';

/** The specification's rules that a readable record can still break. Readers and writers let such records pass. */
export function brokenRule(record: SamRecord, contigLength: number | undefined): string | undefined {
  const { name, flag, position, referenceName, cigar, tags } = record;
  const keys = tags.map(({ key }) => key);
  const repeated = keys.find((key, index) => keys.indexOf(key) < index);
  const isMapped = !(flag & Flag.Unmapped);
  if (!/^[!-?A-~]+$/.test(name)) return 'its name holds a space, an @ or a character outside ASCII';
  if (isMapped && (referenceName === undefined || position === undefined)) {
    return 'its flag says that it is mapped, but it has no contig or no position';
  }
  if (contigLength !== undefined && position !== undefined && position > contigLength) {
    return `its position ${position} is past the end of ${quote(referenceName ?? '')}, which has ${contigLength} bases`;
  }
  if (!/^H?S?[^SH]*S?H?$/.test(cigar.operations.map(({ operator }) => operator).join(''))) {
    return 'its CIGAR has a clip that is not at an end, or a soft clip outside a hard one';
  }
  return repeated && `it has the tag ${repeated} twice`;
}
