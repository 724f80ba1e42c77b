import { isRegularFile, isWrittenThrough } from '../../base/io/paths.js';
import { FileSource } from '../../base/io/sources/file-source.js';
import { statInput } from '../../base/io/sources/open-source.js';
import { NeedsDecoding } from '../../formats/cram/faults.js';
import { cramVersionOf, SIGNATURE_BYTES } from '../../formats/cram/signature.js';
import { planRecords } from '../records/record-plan.js';
import type { MergeSpec, Plan, RunResources } from '../steps/plan.js';
import type { RunContext } from '../steps/run-context.js';
import { Join } from './join.js';
import { requireOneVersion, requireSupportedOptions } from './join-limits.js';
import { firstHeaderScan, writeJoin } from './write-join.js';

/**
 * Plans a CRAM output. CRAM inputs whose reads do not interleave are joined without decoding them, and a repair is a
 * join of one file. Any other run, and a join that meets an obstacle, merges records with samtools at both ends.
 */
export async function planCram(spec: MergeSpec, context: RunContext, resources: RunResources): Promise<Plan> {
  const { options, output } = spec;
  const inputs = [];
  for (const { path } of spec.sources) inputs.push({ path, ...(await openIfOnDisk(path, resources)) });
  const planDecoding = async (obstacle: unknown): Promise<Plan> => {
    if (!(obstacle instanceof NeedsDecoding)) throw obstacle;
    context.log.info(`The run goes through samtools, because the containers cannot be copied: ${obstacle.message}`);
    // This removes the files of a join that was begun.
    await resources.transaction.close();
    return planRecords(spec, context, resources);
  };
  if (!inputs.some(({ path, version }) => version ?? isWrittenThrough(path)))
    return planRecords(spec, context, resources);

  try {
    const version = requireOneVersion(inputs, output);
    requireSupportedOptions(options);
    const sources = inputs.flatMap(({ source }) => source ?? []);
    const join = await Join.open(sources, spec, context);
    const scan = await firstHeaderScan(join);
    context.log.info(
      sources.length === 1
        ? `Repairing the CRAM ${version} file ${sources[0].name} without decoding it`
        : `Joining ${sources.length} CRAM ${version} files without decoding them`,
    );
    if (version !== '3.0' && output.cramVersion === undefined) {
      context.log.info(`The output stays CRAM ${version}. Picard 2 needs --cramVersion 3.0, which decodes the reads`);
    }
    return {
      header: scan.header(),
      inputs: join.header.inputs,
      write: () =>
        writeJoin(join, scan, resources.transaction).catch(async (error: unknown) =>
          (await planDecoding(error)).write(),
        ),
    };
  } catch (error) {
    return planDecoding(error);
  }
}

/** A pipe is left alone, because it can be read only once. The version is undefined for anything but a CRAM file. */
async function openIfOnDisk(
  path: string,
  resources: RunResources,
): Promise<{ source?: FileSource; version: string | undefined }> {
  if (!isRegularFile(path)) return { version: undefined };
  const source = resources.hold(new FileSource(path, statInput(path)));
  const signature = new Uint8Array(SIGNATURE_BYTES);
  await source.readAt(signature, 0);
  return { source, version: cramVersionOf(signature) };
}
