import { isRegularFile, isWrittenThrough } from '../../base/io/paths.js';
import { peek } from '../../base/io/sources/byte-source.js';
import { FileSource } from '../../base/io/sources/file-source.js';
import { statInput } from '../../base/io/sources/open-source.js';
import { NeedsDecoding } from '../../formats/cram/faults.js';
import { cramVersionOf, SIGNATURE_BYTES } from '../../formats/cram/signature.js';
import type { MergeOptions } from '../options/option-types.js';
import { planRecords } from '../records/record-plan.js';
import type { RunResources, Plan, MergeSpec } from '../steps/plan.js';
import type { RunContext } from '../steps/run-context.js';
import { Repair } from './repair.js';
import { firstHeaderScan, writeRepair } from './write-repair.js';

/**
 * The way to a CRAM output. One CRAM whose header and read groups alone change is repaired without decoding it.
 * Anything else, and a repair that meets an obstacle, takes the usual way, with samtools at both ends.
 */
export async function planCram(spec: MergeSpec, context: RunContext, resources: RunResources): Promise<Plan> {
  const { options, sources } = spec;
  if (sources.length > 1) return planRecords(spec, context, resources);
  const [{ path }] = sources;
  const planDecoding = async (obstacle: unknown): Promise<Plan> => {
    if (!(obstacle instanceof NeedsDecoding)) throw obstacle;
    context.log.info(`${path} goes through samtools, and is not repaired as it stands: ${obstacle.message}`);
    // The files of a repair that was begun.
    await resources.transaction.close();
    return planRecords(spec, context, resources);
  };
  if (!isRegularFile(path)) {
    return isWrittenThrough(path)
      ? planDecoding(new NeedsDecoding('it is a pipe, and cannot be read twice'))
      : planRecords(spec, context, resources);
  }

  const source = resources.hold(new FileSource(path, statInput(path)));
  const version = cramVersionOf(await peek(source, SIGNATURE_BYTES));
  if (version === undefined) return planRecords(spec, context, resources);
  try {
    requireRepairable(version, options);
    const repair = await Repair.open(source, spec, context);
    const scan = await firstHeaderScan(repair);
    context.log.info(`Repairing the CRAM ${version} file ${path} without decoding it`);
    return {
      header: scan.header(),
      inputs: repair.header.inputs,
      write: () =>
        writeRepair(repair, scan, resources.transaction).catch(async (error: unknown) =>
          (await planDecoding(error)).write(),
        ),
    };
  } catch (error) {
    return planDecoding(error);
  }
}

function requireRepairable(version: string, options: MergeOptions): void {
  const { regions, regionFile, shard, level, order, cramVersion = version } = options;
  const obstacles = [
    [!['3.0', '3.1'].includes(version), `it is CRAM ${version}`],
    [cramVersion !== version, `it is CRAM ${version}, and --cramVersion asks for ${cramVersion}`],
    [(regions ?? regionFile ?? shard) !== undefined, 'regions and shards choose among its records'],
    [level !== undefined, '--level asks to compress it again'],
    [order === 'queryname' || order === 'lexicographic', `--order ${order} checks the order of its records`],
  ] as const;
  for (const [applies, reason] of obstacles) if (applies) throw new NeedsDecoding(reason);
}
