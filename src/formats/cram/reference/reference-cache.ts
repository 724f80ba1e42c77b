import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { isRegularFile } from '../../../base/io/paths.js';

/** A URL in REF_PATH. The colons inside it, single or doubled, do not end the entry. */
const URL_ENTRY = /(?<=^|:)(\||URL=)*([a-z][a-z0-9+.-]*::?\/\/([^:/]*::?\d+)?|(https?|ftp):)[^:]*/gi;
const REMOVED = '\0';

/** A folder in which each file holds the bases of one contig, and is named after their M5. */
export interface CacheFolder {
  /** An absolute path, in which `%2s` stands for the next two characters of the M5 and `%s` for the rest. */
  readonly pattern: string;
  readonly origin: string;
}

/** The local entries of REF_CACHE and REF_PATH, in the order in which they are searched. URLs are left out. */
export function cacheFoldersOf(environment: NodeJS.ProcessEnv): CacheFolder[] {
  const { REF_PATH: path = '', REF_CACHE: cache = '', XDG_CACHE_HOME: caches } = environment;
  const folders = localEntriesOf(path).map((entry) => ({ pattern: resolve(entry), origin: 'REF_PATH' }));
  if (cache && !cache.includes('://')) return [{ pattern: resolve(cache), origin: 'REF_CACHE' }, ...folders];
  if (path) return folders;
  // htslib uses this folder only if REF_PATH is not set.
  const pattern = resolve(caches || join(homedir(), '.cache'), 'hts-ref/%2s/%2s/%s');
  return [{ pattern, origin: 'the default REF_CACHE' }];
}

/** Finds the file for an M5 where samtools will find it. */
export class ReferenceCache {
  /** htslib ends every search in the working folder, so a file there must be found and checked too. */
  private readonly folders = [...cacheFoldersOf(process.env), { pattern: process.cwd(), origin: 'the working folder' }]
    // A header can list millions of contigs, so folders that do not exist are dropped first.
    .filter(({ pattern }) => existsSync(dirname(pattern.replace(/%.*/s, 'x'))));

  find(m5: string): { path: string; folder: CacheFolder } | undefined {
    for (const folder of this.folders) {
      const path = expand(folder.pattern, m5);
      if (isRegularFile(path)) return { path, folder };
    }
    return undefined;
  }
}

/** In REF_PATH, a doubled colon stands for a colon in a name. */
function localEntriesOf(searchPath: string): string[] {
  const entries = searchPath.replace(URL_ENTRY, REMOVED).match(/(::|[^:])+/g) ?? [];
  return entries
    .filter((entry) => !entry.includes(REMOVED))
    .map((entry) => entry.replace(/^\|/, '').replaceAll('::', ':'));
}

function expand(pattern: string, m5: string): string {
  let rest = m5;
  const path = pattern.replace(/%(\d{0,2})s/g, (_, digits: string) => {
    const part = rest.slice(0, Number(digits) || undefined);
    rest = rest.slice(part.length);
    return part;
  });
  return rest ? `${path}/${rest}` : path;
}
