import { MergeBamError } from '../../base/support/errors.js';
import { BED_FILE, dataKindOf } from './data-files.js';
import { logAndReportUses } from './file-uses.js';
import type { CommonOptions } from './option-types.js';

export const REGIONS_HINT =
  'To select the regions of a BED file, use --regionFile (-R): in mergeBam, -L names the log.';

/** After `--report *.bam` or `-L targets.bed`, the file is not an input, so only the file itself shows the mistake. */
export function refuseLogOrReportOverData(options: Pick<CommonOptions, 'log' | 'report'>): void {
  for (const { path, role } of logAndReportUses(options)) {
    const kind = dataKindOf(path);
    if (!kind) continue;
    const cause = `Writing ${role} would overwrite ${path}, which ${kind.description}.`;
    const hint = kind === BED_FILE ? ` ${REGIONS_HINT}` : '';
    throw new MergeBamError('WOULD_OVERWRITE', `${cause} Choose another name for ${role}.${hint}`);
  }
}
