import { type ByteString, toByteString } from '../../base/support/bytes.js';
import { quote } from '../../base/support/wording.js';

/** The fields of an @RG line, in the order in which they are written. */
export type ReadGroupFields = Readonly<Record<string, string | undefined>> & { readonly ID: string };

const PLATFORMS = 'CAPILLARY DNBSEQ ELEMENT HELICOS ILLUMINA IONTORRENT LS454 ONT PACBIO SINGULAR SOLID ULTIMA'.split(
  ' ',
);

/** Empty fields are left out. */
export function readGroupLine(fields: ReadGroupFields): ByteString {
  const filled = Object.entries(fields).filter(([, value]) => value);
  return toByteString(['@RG', ...filled.map(([tag, value]) => `${tag}:${value}`)].join('\t'));
}

/** Why a user's value cannot stand in a header, where it could pass for another field or line. */
export function headerValueProblem(label: string, value: string): string | undefined {
  if (!/\p{Cc}/u.test(value)) return undefined;
  return `${label} ${quote(value)} holds a tab, a line break or another control character. Remove it.`;
}

export function platformWarning(platform: string): string | undefined {
  if (PLATFORMS.includes(platform.toUpperCase())) return undefined;
  return `the platform (PL) ${quote(platform)} is not one of ${PLATFORMS.join(', ')}. GATK and Picard may refuse it.`;
}
