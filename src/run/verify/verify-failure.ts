import { MergeBamError } from '../../base/support/errors.js';
import { type Header, readGroupsOf } from '../../formats/header/header-lines.js';
import type { Tally } from '../../pipeline/batch/record-tally.js';
import { quoteBytes } from '../headers/line-comparison.js';

/** What a check found wrong, worded to follow "Verification of x failed:". Undefined if the check passed. */
export type Problem = string | undefined;

/** These errors say nothing about the output's contents, so they keep their own code. */
const UNRELATED_ERRORS = ['ABORTED', 'IO_ERROR', 'SAMTOOLS_MISSING'];

/** Throws VERIFY_FAILED if `check` finds a problem or cannot read the output. */
export async function requireVerified(name: string, check: Promise<Problem>): Promise<void> {
  const problem = await check.catch((error: unknown) => {
    if (error instanceof MergeBamError && !UNRELATED_ERRORS.includes(error.code))
      return `it cannot be read back (${error.message})`;
    throw error;
  });
  if (problem === undefined) return;
  throw new MergeBamError(
    'VERIFY_FAILED',
    `Verification of ${name} failed: ${problem}. The output was not saved, so keep the input files.`,
  );
}

export function undeclaredGroup({ readGroups }: Tally, header: Header): Problem {
  const declared = readGroupsOf(header);
  const undeclared = [...readGroups.keys()].find((id) => !declared.has(id));
  if (undeclared === undefined) return undefined;
  return `some reads have the RG tag ${quoteBytes(undeclared)}, which has no @RG line (use --declareRG to add one)`;
}
