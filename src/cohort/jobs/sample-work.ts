// The ways to merge a sample's lanes: in one piece, or as shards and a gather.
import { dirname, extname, join } from 'node:path';
import { MergeBamError } from '../../base/support/errors.js';
import { fewOf } from '../../base/support/wording.js';
import { readMergeSpec } from '../../run/inputs/read-merge-spec.js';
import type { MergeOptions } from '../../run/options/option-types.js';
import { recipeOf } from '../../run/options/stated-options.js';
import { GROUP_FIELDS } from '../../run/read-groups/group-fields.js';
import type { ListRow } from '../../run/read-groups/list.js';
import type { Work } from '../make-output.js';
import { snapshotOf } from '../state/file-snapshots.js';
import { logPathOf, readPreviousLog } from '../state/previous-log.js';
import { ResumeState } from '../state/resume-state.js';
import type { SampleLanes } from './job.js';
import { digestOf, PythonPath } from '../older-releases/python-digest.js';

export function mergeWork({ options, rows }: SampleLanes): Work {
  const { output, overwrite } = options;
  return {
    options,
    wanted: {
      output,
      inputs: rows.map(({ path, fields }) => ({ path, values: fields })),
      settings: recipeOf(options, 'merge', snapshotOf, ['list']),
      overwrite,
    },
    resumes: true,
    readSpec: (warn) => readMergeSpec(options, warn, rows.map(withFieldsInOrder)),
  };
}

/** A saved job may have its keys in any order, but the fields of an `@RG` line have a fixed one. */
function withFieldsInOrder(row: ListRow): ListRow {
  const { fields } = row;
  return { ...row, fields: { ID: fields.ID, ...Object.fromEntries(GROUP_FIELDS.map((tag) => [tag, fields[tag]])) } };
}

/** The name is the one that release 1.0 used, so that a gather also removes the shards which that release left. */
export function shardFolderOf(output: string): string {
  return join(dirname(output), `.shards-${digestOf(new PythonPath(output))}`);
}

export function shardWorks({ options, rows }: SampleLanes, count: number): Work[] {
  const withoutSidecarFiles = { index: undefined, csi: undefined, md5: undefined, qc: undefined };
  return Array.from({ length: count }, (_, before) => {
    const shard = { index: before + 1, count };
    const output = join(shardFolderOf(options.output), `${shard.index}-of-${count}${extname(options.output)}`);
    // A shard is never the only copy of its reads, so it may always be replaced.
    const own = { ...options, ...withoutSidecarFiles, shard, output, log: logPathOf(output), overwrite: true };
    return mergeWork({ options: own, rows });
  });
}

/** The shards' logs are removed with them. Each warning is repeated once, with the shards that gave it. */
function warningsOfShards(shards: readonly string[]): string[] {
  const shardsWith = new Map<string, string[]>();
  for (const [index, shard] of shards.entries()) {
    for (const warning of new Set(readPreviousLog(shard).warnings))
      shardsWith.set(warning, [...(shardsWith.get(warning) ?? []), String(index + 1)]);
  }
  return [...shardsWith].map(([warning, numbers]) => {
    if (numbers.length === shards.length) return `In every shard: ${warning}`;
    return `In ${numbers.length > 1 ? 'shards' : 'shard'} ${fewOf(numbers)} of ${shards.length}: ${warning}`;
  });
}

/**
 * Its state names the lanes, as that of the merge in one piece does. Shards of CRAM are joined without decoding, and
 * they were verified when they were made, so the gather is not given the reference.
 */
export function gatherWork(sample: SampleLanes, count: number): Work {
  const { output, log, report, index, csi, md5, verify, qc, stats, verbose, threads, signal, onLog, onProgress } =
    sample.options;
  const shards = shardWorks(sample, count).map(({ wanted }) => wanted);
  const options: MergeOptions = {
    ...{ output, log, report, index, csi, md5, verify, qc, stats, verbose, threads, signal, onLog, onProgress },
    inputs: shards.map((shard) => shard.output),
  };
  return {
    ...mergeWork(sample),
    options,
    readSpec: (warn) => {
      const outdated = shards.find((shard) => !new ResumeState(shard).completed());
      if (!outdated) {
        for (const warning of warningsOfShards(shards.map((shard) => shard.output))) warn(warning);
        return readMergeSpec(options, warn);
      }
      const cause = `The shard ${outdated.output} is missing, or its lanes have changed since it was made.`;
      return Promise.reject(new MergeBamError('INVALID_STATE', `${cause} Start the workflow again.`));
    },
  };
}
