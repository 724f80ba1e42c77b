import { existsSync } from 'node:fs';
import { normalize } from 'node:path';
import { isWrittenThrough } from '../../base/io/paths.js';
import type { ByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { fewOf } from '../../base/support/wording.js';
import { fieldOf, type Header, readGroupsOf, withOnlyGroups } from '../../formats/header/header-lines.js';
import { quoteBytes } from '../headers/line-comparison.js';
import { refuseOverwritesInRun } from '../options/file-uses.js';
import { fieldsOfPattern, fillPattern } from '../options/output-pattern.js';
import type { MergeSpec } from '../steps/plan.js';
import type { RunContext } from '../steps/run-context.js';
import type { OutputTarget } from '../results/outcome.js';
import type { BatchReader } from '../../pipeline/read/batch-reader.js';

/** The one output of a run, or with `--split` one for each different set of values of the pattern's fields. */
export function targetsOf(spec: MergeSpec, header: Header, log: RunContext['log']): OutputTarget[] {
  const { path: pattern, isSplit } = spec.output;
  if (!isSplit) return [{ path: pattern, header }];
  const takenPaths = new Map<string, string>();
  const targets = groupByValues(header, pattern).map(({ values, ids }): OutputTarget => {
    const wanted = fillPattern(pattern, values);
    let path = wanted;
    for (let number = 2; takenPaths.has(foldedPath(path)); number++) path = fillPattern(pattern, values, `~${number}`);
    if (path !== wanted) {
      const cause = `${wanted} and ${takenPaths.get(foldedPath(wanted))} may be the same file, but are for different values`;
      log.warn(`${cause}. The reads of ${fewOf(values.map(quoteBytes))} are written to ${path}.`);
    }
    takenPaths.set(foldedPath(path), path);
    return { path, header: withOnlyGroups(header, ids) };
  });
  checkPaths(targets, spec);
  return targets;
}

/** A read whose RG tag has no @RG line would belong to no output of a split. */
export function refuseUndeclaredGroups(
  readers: readonly BatchReader[],
  declared: ReadonlyMap<ByteString, unknown>,
): void {
  for (const { tally, input } of readers) {
    for (const id of tally.readGroups.keys()) {
      if (declared.has(id)) continue;
      const cause = `${input.name} has reads with the RG tag ${quoteBytes(id)} but no @RG line for it, so --split has no output for them`;
      throw new MergeBamError(
        'INVALID_HEADER',
        `${cause}. Add the line with --declareRG, and its fields with --editRG.`,
      );
    }
  }
}

function groupByValues(header: Header, pattern: string): { values: ByteString[]; ids: Set<ByteString> }[] {
  const tags = fieldsOfPattern(pattern);
  const groups = new Map<ByteString, { values: ByteString[]; ids: Set<ByteString> }>();
  for (const [id, line] of readGroupsOf(header)) {
    const values = tags.map((tag) => fieldOf(line, tag) || refuseMissingField(id, tag));
    const group = groups.get(values.join('\t')) ?? { values, ids: new Set() };
    groups.set(values.join('\t'), group);
    group.ids.add(id);
  }
  return [...groups.values()];
}

function refuseMissingField(id: ByteString, tag: string): never {
  const cause = `--split needs the ${tag} field of every @RG line, and the read group ${quoteBytes(id)} has none`;
  const remedy =
    'Set it with --editRG, or split by another field. If no read has that read group, remove it with --dropRG.';
  throw new MergeBamError('INVALID_HEADER', `${cause}. ${remedy}`);
}

/** The same text for paths that a file system may treat as one, because it ignores letter case or composes accents. */
function foldedPath(path: string): string {
  return normalize(path).normalize('NFD').toUpperCase().toLowerCase();
}

function checkPaths(targets: readonly OutputTarget[], { options, sources }: MergeSpec): void {
  const paths = targets.map(({ path }) => path);
  const inputs = sources.map(({ path }) => path);
  refuseOverwritesInRun(paths, inputs, options);
  const pipe = paths.find(isWrittenThrough);
  if (pipe)
    throw new MergeBamError(
      'IO_ERROR',
      `--split writes regular files, and ${pipe} is a pipe or a device. Choose another pattern.`,
    );
  const existing = options.overwrite ? [] : paths.filter((path) => existsSync(path));
  if (existing.length === 0) return;
  const subject =
    existing.length > 1 ? `The outputs ${fewOf(existing)} already exist` : `The output ${existing[0]} already exists`;
  throw new MergeBamError('WOULD_OVERWRITE', `${subject}. Add --overwrite, or choose another pattern.`);
}
