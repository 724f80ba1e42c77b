import { byteStringAt } from '../../base/support/bytes.js';

export const SIGNATURE_BYTES = 6;
/** A line of SAM may start with CRAM too, but a tab or a letter follows. */
const TAB = 0x09;

/** Such as `3.0`, from a file's first bytes. Undefined for a file that is no CRAM. */
export function cramVersionOf(start: Uint8Array): string | undefined {
  return byteStringAt(start, 0, 4) === 'CRAM' && start[4] < TAB ? `${start[4]}.${start[5]}` : undefined;
}
