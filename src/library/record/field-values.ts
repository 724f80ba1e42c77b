import { bufferOf, viewOf } from '../../base/support/bytes.js';
import { quote } from '../../base/support/wording.js';
import { BASES, CIGAR_OPERATIONS, Quality } from '../../formats/header/characters.js';
import { Cigar, type CigarOperator } from './cigar.js';
import { RecordFault } from '../../formats/bam/record-fault.js';
import { LONGEST_NAME } from '../../formats/bam/record-layout.js';
import type { RecordParts } from './record-parts.js';
import { baseCode } from '../../formats/sam/sequence-parser.js';

/* Converts between a record's BAM encoding and the values that callers see. An invalid value throws a RecordFault. */

export function checkedInteger(label: string, value: number, lowest: number, highest: number): number {
  if (Number.isInteger(value) && value >= lowest && value <= highest) return value;
  throw new RecordFault(`its ${label} cannot be ${value}. It must be a whole number from ${lowest} to ${highest}`);
}

/** Returns undefined for a missing value, which SAM writes as `*`. */
export function optionalText(label: string, value: unknown): string | undefined {
  if (value === undefined || value === null || value === '*') return undefined;
  if (typeof value === 'string') return value;
  throw new RecordFault(`its ${label} must be a string, but has the type ${typeof value}`);
}

export function encodeName(name: string): Uint8Array {
  const bytes = Buffer.from(`${name}\0`);
  if (typeof name === 'string' && /^(?!@)\P{Cc}+$/u.test(name) && bytes.length <= LONGEST_NAME + 1) return bytes;
  throw new RecordFault(
    `its name ${quote(String(name))} must be 1 to ${LONGEST_NAME} printable characters, and must not start with @`,
  );
}

export function encodeCigar({ operations }: Cigar): Uint8Array {
  const bytes = Buffer.allocUnsafe(4 * operations.length);
  operations.forEach(({ operator, length }, index) => {
    bytes.writeUInt32LE(length * 16 + CIGAR_OPERATIONS.indexOf(operator), 4 * index);
  });
  return bytes;
}

export function decodeCigar(bytes: Uint8Array): Cigar {
  const view = viewOf(bytes);
  const words = Array.from({ length: bytes.length / 4 }, (_, index) => view.getUint32(4 * index, true));
  return new Cigar(
    words.map((word) => ({ operator: CIGAR_OPERATIONS[word & 15] as CigarOperator, length: word >>> 4 })),
  );
}

export function encodeBases(sequence: string): Uint8Array {
  const bytes = new Uint8Array((sequence.length + 1) >> 1);
  for (let index = 0; index < sequence.length; index++) {
    const code = baseCode(sequence.charCodeAt(index));
    if (code === undefined)
      throw new RecordFault(`its sequence has ${quote(sequence[index])}, which is not a valid base`);
    bytes[index >> 1] |= index & 1 ? code : code << 4;
  }
  return bytes;
}

export function decodeBases({ bases, qualities }: RecordParts): string {
  const letters = Buffer.allocUnsafe(qualities.length);
  for (let index = 0; index < letters.length; index++) {
    letters[index] = BASES.charCodeAt(index & 1 ? bases[index >> 1] & 15 : bases[index >> 1] >> 4);
  }
  return letters.toString('latin1');
}

/** Takes Phred scores, or a QUAL string as in SAM. */
export function encodeQualities(qualities: ArrayLike<number> | string | undefined, bases: number): Uint8Array {
  if (qualities === undefined) return new Uint8Array(bases).fill(Quality.Missing);
  if (qualities.length !== bases)
    throw new RecordFault(`it has ${bases} bases, but ${qualities.length} qualities were given`);
  return new Uint8Array(bases).map((_, index) => {
    const quality = typeof qualities === 'string' ? qualities.charCodeAt(index) - Quality.Offset : qualities[index];
    return checkedInteger('base quality', quality, 0, Quality.Highest);
  });
}

export function decodeQualities(bytes: Uint8Array): Uint8Array | undefined {
  return bytes.every((quality) => quality === Quality.Missing) ? undefined : new Uint8Array(bytes);
}

export function qualityText(qualities: Uint8Array): string {
  return bufferOf(qualities.map((quality) => quality + Quality.Offset)).toString('latin1');
}
