import { existsSync, lstatSync } from 'node:fs';
import { entryAt, identityOf, isWrittenThrough, realTarget } from '../../base/io/paths.js';
import type { ByteSink } from '../../base/io/sinks/byte-sink.js';
import type { Transaction } from '../../base/io/sinks/staged-file.js';
import { indexPathsOf } from '../../formats/indexes/index-format.js';

export const DUPLICATE_METRICS = '.duplicate_metrics';

/** The extensions that we and other tools add to a file's name for its sidecar files, such as its index. */
const INDEX_ENDINGS = ['.bai', '.csi', '.crai', '.tbi', '.gzi', '.pbi', '.sbi'];
const SUMMARY_ENDINGS = ['.md5', '.flagstat', '.idxstats', '_mqc.json', DUPLICATE_METRICS];
const ENDINGS = [...INDEX_ENDINGS, ...SUMMARY_ENDINGS];
/** Files whose sidecar files may be named after their stem. */
const NEIGHBOURS = ['.bam', '.cram', '.sam', '.sam.gz', '.ubam', '.BAM', '.CRAM'];

/** The files that describe the file at `path`, and are wrong once it is replaced. Each is listed once. */
export function sidecarPathsOf(path: string): string[] {
  if (isWrittenThrough(path)) return [];
  const names = sidecarNamesOf(path);
  // Only a link can make two of the names one file, and most outputs have no sidecar file yet.
  if (!names.some(entryAt)) return names;
  const identities = names.map((name) => identityOf(name, 1));
  return names.filter((_, index) => identities.indexOf(identities[index]) === index);
}

/** The sidecar files and links that a new file at `path` makes wrong. */
export function outdatedBy(path: string): string[] {
  const isThere = (name: string, entry = entryAt(name)): boolean =>
    !!entry && (entry.isFile() || entry.isSymbolicLink());
  const files = entryAt(path)?.isSymbolicLink() ? [path, realTarget(path)] : [path];
  return files.flatMap((file) => sidecarNamesOf(file).filter((name) => isThere(name) && !servesAnother(name, file)));
}

/** Opens a sidecar file of `output`. A link of that name is followed only to another sidecar file of the same output. */
export function openSidecarFile(transaction: Transaction, output: string, ending: string): Promise<ByteSink> {
  const path = output + ending;
  const followsLink = sidecarNamesOf(realTarget(output)).includes(realTarget(path));
  return transaction.open(path, { followsLink });
}

function sidecarNamesOf(path: string): string[] {
  return [...new Set([...ENDINGS.map((ending) => path + ending), ...indexPathsOf(path)])];
}

/** x.bai is the index of x.bam, where there is one, and not of an output named x. */
function servesAnother(sideName: string, output: string): boolean {
  const stem = sideName.slice(0, -(ENDINGS.find((ending) => sideName.endsWith(ending)) ?? '').length);
  const isOther = (path: string): boolean => existsSync(path) && realTarget(path) !== realTarget(output);
  if (stem === output) return NEIGHBOURS.some((ending) => isOther(stem + ending));
  // Beside an output x.bam, it may be the index of a file named just x.
  return isOther(stem) && !lstatSync(stem).isDirectory() && !existsSync(output);
}
