import { isDeepStrictEqual } from 'node:util';
import { openSource } from '../../base/io/sources/open-source.js';
import { MergeBamError } from '../../base/support/errors.js';
import { TagKey } from '../../formats/bam/tag-layout.js';
import { Tally } from '../../pipeline/batch/record-tally.js';
import { BatchReader } from '../../pipeline/read/batch-reader.js';
import { Input } from '../../pipeline/input/input.js';
import type { ReadSettings } from '../../pipeline/read/read-settings.js';
import type { CommonOptions } from '../../run/options/option-types.js';
import { readThrough } from '../../run/steps/read-through.js';
import type { RunContext } from '../../run/steps/run-context.js';

/** A run may change RG, PG and DT, and CRAM stores MD and NM only if they cannot be calculated. */
const CHANGING_TAGS = [TagKey.ReadGroup, TagKey.Program, TagKey.DuplicateType, TagKey.Mismatches, TagKey.EditDistance];

type Context = Omit<RunContext, 'log'> & Pick<CommonOptions, 'reference' | 'ignoreEOF'>;

/** Reads all the files, and returns a clause that says why `output` may not be made of `inputs`, if there is a doubt. */
export async function doubtAboutReads(
  output: string,
  inputs: readonly string[],
  context: Context,
): Promise<string | undefined> {
  try {
    const existing = await tallyOf(output, context);
    if (existing.records === 0) return undefined;
    const tallies: Tally[] = [];
    for (const path of inputs) tallies.push(await tallyOf(path, context));
    const { records, checksum } = Tally.sum(tallies);
    if (records === existing.records && isDeepStrictEqual(checksum, existing.checksum)) return undefined;
    return `its ${existing.records} reads are not the same as the ${records} reads of the inputs`;
  } catch (error) {
    if (!(error instanceof MergeBamError) || error.code === 'ABORTED') throw error;
    return `its reads cannot be compared with those of the inputs (${error.message})`;
  }
}

async function tallyOf(path: string, { reference, ignoreEOF, ...context }: Context): Promise<Tally> {
  const { signal, pool } = context;
  const { input } = await Input.open(await openSource(path, { signal }), { reference, ignoreEOF, signal });
  try {
    const settings: ReadSettings = {
      order: 'none',
      onlyCounts: true,
      clearsMarks: true,
      checksumWithout: CHANGING_TAGS,
    };
    const reader = new BatchReader(input, settings, pool);
    await readThrough({ stage: 'survey', readers: [reader] }, context);
    return reader.tally;
  } finally {
    await input.close();
  }
}
