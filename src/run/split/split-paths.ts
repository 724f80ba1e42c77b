import { existsSync, readdirSync, rmdirSync } from 'node:fs';
import { basename, join, normalize } from 'node:path';
import { FileClaims, foldedPath, isWrittenThrough } from '../../base/io/paths.js';
import { removeQuietly, temporariesOf } from '../../base/io/temporary.js';
import type { ByteString } from '../../base/support/bytes.js';
import { MergeBamError, orNothing, type Warn } from '../../base/support/errors.js';
import { fewOf } from '../../base/support/wording.js';
import { type FieldValue, NoValue } from '../../pipeline/read/split-keys.js';
import { quoteBytes } from '../headers/line-comparison.js';
import { inputUses, logAndReportUses, outputUses } from '../options/file-uses.js';
import { fillPattern, folderOfPattern, pathOfPattern, subfoldersOfPattern } from '../options/output-pattern.js';
import type { OutputTarget } from '../results/outcome.js';
import type { MergeSpec } from '../steps/plan.js';

/** The value of each field of the pattern. */
type Values = ReadonlyMap<string, FieldValue>;

/** Gives the outputs of a split their paths, one after another, so that none takes the place of another file. */
export class SplitPaths {
  /** By their folded paths. */
  private readonly taken = new Map<string, { readonly path: string; readonly values: Values }>();
  private readonly claims: FileClaims;

  constructor(
    private readonly spec: MergeSpec,
    private readonly warn: Warn,
  ) {
    const inputs = spec.sources.map(({ path }) => path);
    this.claims = new FileClaims(inputUses(inputs, spec.options));
    this.claims.require(logAndReportUses(spec.options));
  }

  claim(values: Values): string {
    const pattern = this.spec.output.path;
    const names = new Map(Array.from(values, ([field, value]) => [field, nameOf(field, value)]));
    const wanted = fillPattern(pattern, names);
    const rival = this.taken.get(keyOf(wanted));
    let path = wanted;
    if (rival) {
      this.refuseSharing(wanted, values, rival.values);
      for (let number = 2; this.taken.has(keyOf(path)); number++) path = fillPattern(pattern, names, `~${number}`);
      const cause = `${wanted} and ${rival.path} may be the same file, but are for different values`;
      this.warn(`${cause}. The reads of ${fewOf([...names.values()].map(quoteBytes))} are written to ${path}.`);
    }
    this.taken.set(keyOf(path), { path, values });
    this.claims.require(outputUses(path));
    if (!isWrittenThrough(path)) return path;
    const cause = `--split writes regular files, and ${path} is a pipe or a device`;
    throw new MergeBamError('IO_ERROR', `${cause}. Choose another pattern.`);
  }

  refuseExisting(targets: readonly OutputTarget[]): void {
    const existing = this.spec.options.overwrite ? [] : targets.map(({ path }) => path).filter(existsSync);
    if (existing.length === 0) return;
    const subject =
      existing.length > 1 ? `The outputs ${fewOf(existing)} already exist` : `The output ${existing[0]} already exists`;
    throw new MergeBamError('WOULD_OVERWRITE', `${subject}. Add --overwrite, or choose another pattern.`);
  }

  /** With a suffix, nobody could tell which file has the reads that lack a value. */
  private refuseSharing(path: string, one: Values, other: Values): void {
    for (const [field, value] of one) {
      const pair = [value, other.get(field)];
      const [real, missing] = [
        pair.find((each) => typeof each === 'string'),
        pair.find((each) => typeof each === 'number'),
      ];
      if (real === undefined || missing === undefined) continue;
      const { splitTable } = this.spec.options;
      const lack = missing === NoValue.Unlisted ? `whose value is not listed in ${splitTable}` : 'that have none';
      const cause = `The reads with ${quoteBytes(real)} for {${field}} would share ${path} with the reads ${lack}`;
      const remedy =
        splitTable === undefined ? 'Give the values other names with --splitTable.' : 'Use another name in the table.';
      throw new MergeBamError('INVALID_RECORD', `${cause}. ${remedy}`);
    }
  }
}

function nameOf(field: string, value: FieldValue): ByteString {
  if (typeof value === 'string') return value;
  if (value === NoValue.Unlisted) return 'other';
  return field === 'contig' ? 'unplaced' : 'untagged';
}

function keyOf(path: string): string {
  return foldedPath(normalize(path));
}

/** The temporary files of a split belong to this name, so that a later run finds them without knowing the outputs. */
export function familyOfPattern(pattern: string): string {
  return basename(pathOfPattern(pattern));
}

/** Removes the temporary files that a killed split with this pattern has left, and the folders that held nothing else. */
export function clearKilledSplit(pattern: string): void {
  const clear = (folder: string, subfolders: readonly string[]): boolean => {
    if (subfolders.length === 0) {
      const ended = temporariesOf([join(folder, familyOfPattern(pattern))]).filter(({ owner }) => owner === 'ended');
      for (const { path } of ended) removeQuietly(path);
      return ended.length > 0;
    }
    const entries = orNothing(() => readdirSync(folder, { withFileTypes: true })) ?? [];
    const paths = entries.filter((entry) => !entry.isFile()).map(({ name }) => join(folder, name));
    const cleared = paths.filter((path) => clear(path, subfolders.slice(1)));
    for (const path of cleared) orNothing(() => rmdirSync(path));
    return cleared.length > 0;
  };
  clear(folderOfPattern(pattern), subfoldersOfPattern(pattern));
}
