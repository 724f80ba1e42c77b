import { closeSync, openSync, readSync } from 'node:fs';
import { isRegularFile, isWrittenThrough } from '../../base/io/paths.js';
import { MergeBamError, orNothing } from '../../base/support/errors.js';
import { logAndReportUses } from './file-uses.js';
import type { CommonOptions } from './option-types.js';

const BGZF_MAGIC = '\x1f\x8b\x08\x04';
/** CRAM, a SAM header, or the first fields of a SAM record. */
const OTHER_READS = /^(CRAM\p{Cc}|@(HD|SQ|RG|PG|CO)\t|\S+\t\d+\t\S+\t\d+\t\d+\t[\d*]\S*\t)/u;
const BYTES_TO_TELL = 1024;

/** After `--report *.bam`, the first file is not an input, so only its contents can reveal the mistake. */
export function refuseLogOrReportOverData(options: Pick<CommonOptions, 'log' | 'report'>): void {
  const use = logAndReportUses(options).find(
    ({ path }) => isRegularFile(path) && !isWrittenThrough(path) && orNothing(() => holdsReads(path)),
  );
  if (!use) return;
  const message = `Writing ${use.role} would overwrite ${use.path}, which contains reads. Choose another name for ${use.role}.`;
  throw new MergeBamError('WOULD_OVERWRITE', message);
}

function holdsReads(path: string): boolean {
  const bytes = Buffer.alloc(BYTES_TO_TELL);
  const fd = openSync(path, 'r');
  try {
    const start = bytes.toString('latin1', 0, readSync(fd, bytes));
    return start.startsWith(BGZF_MAGIC) || OTHER_READS.test(start);
  } finally {
    closeSync(fd);
  }
}
