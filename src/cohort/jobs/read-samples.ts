import { extname, join } from 'node:path';
import { isRegularFile } from '../../base/io/paths.js';
import { MergeBamError } from '../../base/support/errors.js';
import { groupedBy } from '../../base/support/grouping.js';
import { quote } from '../../base/support/wording.js';
import type { MergeOptions } from '../../run/options/option-types.js';
import { readListRecalling } from '../../run/read-groups/list.js';
import { logPathOf } from '../state/previous-log.js';
import { recordedInput } from '../state/state-file.js';
import type { LegacyWorkFolder } from '../older-releases/legacy-work-folder.js';
import type { SampleLanes } from './job.js';

/** Divides a list by its SM column. The outputs get the ending of `options.output`. A finished sample's lanes may be gone. */
export async function readSamples(
  options: MergeOptions,
  outDir: string,
  older: LegacyWorkFolder,
  signal: AbortSignal | undefined,
): Promise<{ samples: SampleLanes[]; warnings: readonly string[] }> {
  const { list = '', ignorePI } = options;
  const outputOf = (sample: string): string => join(outDir, sample + extname(options.output));
  const wasLane = (path: string, sample: string): boolean =>
    recordedInput(outputOf(sample), path) !== undefined || older.usedLane(outputOf(sample), path);
  const { rows, warnings } = await readListRecalling(list, { ignorePI, signal }, (places, sample) =>
    places.find((path) => wasLane(path, sample)),
  );
  for (const { row, path, fields } of rows) {
    const { SM: sample = '' } = fields;
    const refusal = (problem: string): Error => new MergeBamError('INVALID_LIST', `${list}, row ${row}: ${problem}`);
    if (sample.includes('/'))
      throw refusal(`the sample ${quote(sample)} contains a /, so it cannot be used as a file name.`);
    if (!isRegularFile(path) && !wasLane(path, sample))
      throw refusal(`${quote(path)} is not a regular file. The workflow cannot read pipes, so save it to a file.`);
  }
  const rowsOf = groupedBy(rows, ({ fields }) => outputOf(fields.SM ?? ''));
  const samples = [...rowsOf].map(([output, own]) => ({
    options: { ...options, output, log: logPathOf(output) },
    rows: own,
  }));
  return { samples, warnings };
}
