import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

const NOWHERE = '/dev/null/none';
/** An entry of REF_PATH that is an address. Its own colons, single or doubled, do not end it. */
const ADDRESS = /(?<=^|:)(\||URL=)*([a-z][a-z0-9+.-]*::?\/\/([^:/]*::?\d+)?|(https?|ftp):)[^:]*/gi;
/** htslib frees its buffers after each slice, and glibc would hand them to the system only to ask for them again. */
const KEEPS_FREED_MEMORY = { MALLOC_MMAP_THRESHOLD_: String(2 ** 25), MALLOC_TRIM_THRESHOLD_: String(2 ** 26) };

/**
 * htslib downloads a reference that it lacks. So it gets the local folders of its search path and no other entry,
 * no URL plug-ins, and a proxy that cannot work.
 */
export function offlineEnvironment(environment: NodeJS.ProcessEnv = process.env): NodeJS.ProcessEnv {
  const proxies = ['http', 'https', 'ftp', 'ftps', 'all'].map((scheme) => [`${scheme}_proxy`, 'offline://'] as const);
  const { REF_PATH: path = '', REF_CACHE: cache = '', XDG_CACHE_HOME: caches } = environment;
  // htslib looks here by itself only while REF_PATH is not set.
  const usualCache = path ? NOWHERE : join(caches || join(homedir(), '.cache'), 'hts-ref/%2s/%2s/%s');
  return {
    ...KEEPS_FREED_MEMORY,
    ...environment,
    ...Object.fromEntries(proxies),
    no_proxy: undefined,
    NO_PROXY: undefined,
    REF_PATH: localEntries(path).join(':') || NOWHERE,
    REF_CACHE: cache && !cache.includes('://') ? resolve(cache) : usualCache,
    HTS_PATH: NOWHERE,
  };
}

/** An absolute path cannot be taken for an address. A doubled colon is a part of a name. */
function localEntries(searchPath: string): string[] {
  const entries = searchPath.replace(ADDRESS, NOWHERE).match(/(::|[^:])+/g) ?? [];
  return entries
    .filter((entry) => entry !== NOWHERE)
    .map((entry) => entry.replace(/^\|/, ''))
    .map((entry) => (entry.startsWith('/') ? entry : join(process.cwd().replaceAll(':', '::'), entry)));
}
