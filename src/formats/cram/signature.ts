import { byteStringAt } from '../../base/support/bytes.js';

export const SIGNATURE_BYTES = 6;
/** A SAM read name may also start with "CRAM", but then a tab or a printable character follows. */
const TAB = 0x09;

/** The version, such as `3.0`, from a file's first bytes. Undefined if the file is not CRAM. */
export function cramVersionOf(start: Uint8Array): string | undefined {
  return byteStringAt(start, 0, 4) === 'CRAM' && start[4] < TAB ? `${start[4]}.${start[5]}` : undefined;
}
