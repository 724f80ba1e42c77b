import { cacheFoldersOf } from '../reference/reference-cache.js';

const NOWHERE = '/dev/null/none';
/** htslib frees its buffers after each slice, and glibc would return them to the system only to ask for them again. */
const KEEPS_FREED_MEMORY = { MALLOC_MMAP_THRESHOLD_: String(2 ** 25), MALLOC_TRIM_THRESHOLD_: String(2 ** 26) };

/**
 * The environment for samtools. htslib would download a reference that it lacks, so it gets only the local cache
 * folders, no URL plug-ins, and a proxy that cannot work. REF_CACHE is passed as the first entry of REF_PATH, so that
 * htslib reads it but never writes to it.
 */
export function offlineEnvironment(environment: NodeJS.ProcessEnv = process.env): NodeJS.ProcessEnv {
  const proxies = ['http', 'https', 'ftp', 'ftps', 'all'].map((scheme) => [`${scheme}_proxy`, 'offline://'] as const);
  const folders = cacheFoldersOf(environment).map(({ pattern }) => pattern.replaceAll(':', '::'));
  return {
    ...KEEPS_FREED_MEMORY,
    ...environment,
    ...Object.fromEntries(proxies),
    no_proxy: undefined,
    NO_PROXY: undefined,
    REF_PATH: folders.join(':') || NOWHERE,
    REF_CACHE: undefined,
    HTS_PATH: NOWHERE,
  };
}
