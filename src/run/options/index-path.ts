import { refuseOverwrites } from '../../base/io/paths.js';
import { MergeBamError } from '../../base/support/errors.js';
import { sidecarPathsOf } from '../../pipeline/write/sidecar-files.js';
import { ALIGNMENT_INDEX, dataKindOf } from './data-files.js';
import { named } from './file-uses.js';
import type { MergeOptions } from './option-types.js';

/** `--indexFile` may replace an earlier index, but not that of an input, whose queries would then miss reads. */
export function refuseIndexOverData({ indexFile, overwrite }: MergeOptions, inputs: readonly string[]): void {
  if (indexFile === undefined) return;
  const ofInputs = inputs.flatMap((input) => named("an input's index or MD5 file", ...sidecarPathsOf(input)));
  refuseOverwrites(named('the index', indexFile), ofInputs);
  const kind = overwrite ? undefined : dataKindOf(indexFile);
  if (!kind || kind === ALIGNMENT_INDEX) return;
  const cause = `Writing the index would overwrite ${indexFile}, which ${kind.description}`;
  throw new MergeBamError('WOULD_OVERWRITE', `${cause}. Choose another name for the index, or add --overwrite.`);
}
