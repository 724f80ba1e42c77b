import type { Shard } from '../formats/indexes/shards.js';
import { refuseOption } from '../base/support/value-checks.js';
import { isDescriptor } from '../base/io/paths.js';
import { quote } from '../base/support/wording.js';
import type { CohortOptions, CommonOptions, MergeOptions } from '../run/options/option-types.js';
import type { Arguments } from './arguments.js';

const ONLY_FOR_COHORTS = ['outDir', 'perSample', 'resume', 'task'];
const NOT_FOR_COHORTS = ['in', 'list', 'out', 'sample', 'replaceRG', 'shard'];

/** Turns arguments into the library's options, which checks their values. Where one is repeated, the last wins. */
export function requestOf(args: Arguments): MergeOptions | CohortOptions {
  const text = (name: string): string | undefined => args.get(name)?.at(-1);
  const flag = (name: string): true | undefined => args.has(name) || undefined;
  const number = (name: string): number | undefined => wholeNumber(name, text(name));
  if (args.has('index') && args.has('no-index')) refuseOption('Give --index or --no-index, not both.');

  const common: CommonOptions = {
    ...pick(['regionFile', 'reference', 'report', 'log'], text),
    ...pick(['library', 'centre', 'platform', 'namePattern', 'unknownLane'], text),
    ...pick(['ignoreEOF', 'ignorePI', 'keepPG', 'addPG', 'csi', 'stats', 'dryRun', 'verbose'], flag),
    ...pick(['level', 'threads'], number),
    regions: text('regions')
      ?.split(',')
      .map((region) => region.trim())
      .filter(Boolean),
    order: text('order') as CommonOptions['order'],
    headers: text('headers') as CommonOptions['headers'],
    index: args.has('no-index') ? false : flag('index'),
  };

  const config = text('config');
  const stray = (config === undefined ? ONLY_FOR_COHORTS : NOT_FOR_COHORTS).find((name) => args.has(name));
  if (config !== undefined) {
    if (text('mode') !== 'flowcell-lane')
      refuseOption('--config needs --mode flowcell-lane. For a plain merge, use --list.');
    if (stray) refuseOption(`--${stray} cannot go with --config, whose rows give the inputs, samples and outputs.`);
    return {
      ...common,
      config,
      outDir: text('outDir') ?? '',
      task: number('task'),
      ...pick(['perSample', 'resume'], flag),
    };
  }
  if (stray) refuseOption(`--${stray} is for a cohort, and needs --mode flowcell-lane with --config.`);
  const output = text('out') ?? '';
  return {
    ...common,
    ...pick(['list', 'sample'], text),
    ...pick(['replaceRG', 'md5', 'verify'], flag),
    inputs: args.get('in'),
    output,
    log: common.log ?? (isDescriptor(output) || /^\/dev\/[^/]+$/.test(output) ? '-' : `${output}.log`),
    mode: text('mode') as MergeOptions['mode'],
    shard: shardOf(text('shard')),
  };
}

function pick<Name extends string, Value>(names: Name[], valueOf: (name: Name) => Value): Record<Name, Value> {
  return Object.fromEntries(names.map((name) => [name, valueOf(name)])) as Record<Name, Value>;
}

function wholeNumber(name: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  return /^\d+$/.test(text) ? Number(text) : refuseOption(`--${name} is ${quote(text)}, and must be a whole number.`);
}

function shardOf(text: string | undefined): Shard | undefined {
  if (text === undefined) return undefined;
  const parts = /^(\d+)\/(\d+)$/.exec(text) ?? refuseOption(`--shard is ${quote(text)}, and must be I/N, such as 2/7.`);
  return { index: Number(parts[1]), count: Number(parts[2]) };
}
