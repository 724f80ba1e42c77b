import { MergeBamError } from '../../base/support/errors.js';
import { type Header, readGroupsOf } from '../../formats/header/header-lines.js';
import type { Tally } from '../../pipeline/batch/record-tally.js';
import { quoteBytes } from '../headers/line-comparison.js';

/** Failures that say nothing about the output's contents. */
const NOT_FINDINGS = ['ABORTED', 'IO_ERROR', 'SAMTOOLS_MISSING'];

/** Throws VERIFY_FAILED where `check` gives a problem, as a clause, or cannot read the output. */
export async function requireVerified(name: string, check: Promise<string | undefined>, note = ''): Promise<void> {
  const problem = await check.catch((error: unknown) => {
    if (error instanceof MergeBamError && !NOT_FINDINGS.includes(error.code))
      return `it cannot be read back (${error.message})`;
    throw error;
  });
  if (problem === undefined) return;
  throw new MergeBamError(
    'VERIFY_FAILED',
    `Verification of ${name} failed: ${problem}. It was not written; keep the inputs.${note}`,
  );
}

export function undeclaredGroup({ readGroups }: Tally, header: Header): string | undefined {
  const declared = readGroupsOf(header);
  const undeclared = [...readGroups.keys()].find((id) => !declared.has(id));
  if (undeclared === undefined) return undefined;
  return `reads have the RG tag ${quoteBytes(undeclared)}, which has no @RG line (--readGroup, --list or --mode flowcell-lane gives them one)`;
}
