import {
  accessSync,
  type BigIntStats,
  constants,
  fstatSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readlinkSync,
  realpathSync,
  type Stats,
  statSync,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { fileError, MergeBamError, orNothing, systemCode } from '../support/errors.js';
import { shellWord } from '../support/wording.js';

export const ALIGNMENT_FILE = /\.(u?bam|cram|sam(\.b?gz)?)$/i;

const MOST_LINKS = 40;
const ANY_WRITE_BIT = 0o222;
/** A split asks about many thousands of missing files, and an exception for each would take seconds. */
const IF_THERE = { throwIfNoEntry: false } as const;

/** `-`, alone or with a format's extension, means stdin or stdout. */
export function isStandardStream(path: string): boolean {
  return /^-(\.(u?bam|sam|sam\.gz|cram))?$/i.test(path);
}

const STREAMING_COMMANDS: Readonly<Record<string, (url: string) => string>> = {
  s3: (url) => `aws s3 cp ${url} -`,
  gs: (url) => `gcloud storage cat ${url}`,
};

/** For a path that does not exist: if it is a URL, the words that follow it in a message. */
export function adviceOnUrl(path: string): string | undefined {
  const scheme = /^([a-z][a-z\d+.-]+):\/\//i.exec(path)?.[1].toLowerCase();
  if (scheme === undefined) return undefined;
  if (scheme === 'file') return 'is a URL. Give the path of the file, without file://.';
  const url = shellWord(path);
  const command = Object.hasOwn(STREAMING_COMMANDS, scheme) ? STREAMING_COMMANDS[scheme](url) : `curl -fsSL ${url}`;
  return `is a URL, and mergeBam never uses the network. Download the file first, or stream it by writing <(${command}) as an input on the command line.`;
}

/** Whether a path names one of this process's own descriptors, whatever that is open on. */
export function isDescriptor(path: string): boolean {
  return /^\/(dev\/(stdout|stderr|fd\/\d+)|proc\/self\/fd\/\d+)$/.test(path);
}

/** Whether output to `path` goes into a pipe or a device, and so can be neither replaced nor read again. */
export function isWrittenThrough(path: string): boolean {
  if (isStandardStream(path) || isDescriptor(path)) return true;
  const stats = orNothing(() => statSync(path, IF_THERE));
  return stats !== undefined && !stats.isFile() && !stats.isDirectory();
}

export function isRegularFile(path: string): boolean {
  return !isStandardStream(path) && path !== '/dev/stdin' && (orNothing(() => statSync(path))?.isFile() ?? false);
}

/** The file, folder or link of this name, if there is one. */
export function entryAt(path: string): Stats | undefined {
  return isAbsentFromListing(path) ? undefined : orNothing(() => lstatSync(path, IF_THERE));
}

/** The folded names in each folder that has been listed. A folder that cannot be listed has none. */
let listings: Map<string, ReadonlySet<string> | undefined> | undefined;

/** Speeds up `work` that asks about thousands of missing files, by listing each folder once. It must write nothing. */
export function withFoldersListed<Result>(work: () => Result): Result {
  listings = new Map();
  try {
    return work();
  } finally {
    listings = undefined;
  }
}

function isAbsentFromListing(path: string): boolean {
  if (!listings) return false;
  const folder = dirname(path);
  if (!listings.has(folder))
    listings.set(
      folder,
      orNothing(() => new Set(readdirSync(folder).map(foldedPath))),
    );
  return listings.get(folder)?.has(foldedPath(basename(path))) === false;
}

/** The same text for paths that a file system may treat as one, because it ignores letter case or composes accents. */
export function foldedPath(path: string): string {
  return path.normalize('NFD').toUpperCase().toLowerCase();
}

/** The file that writing to `path` reaches, through any links, even if it does not exist yet. */
export function realTarget(path: string): string {
  let target = path;
  for (let links = 0; links < MOST_LINKS; links++) {
    const entry = inRealFolder(target);
    const link = entryAt(target)?.isSymbolicLink() ? orNothing(() => readlinkSync(target)) : undefined;
    if (link === undefined) return entry;
    target = resolve(dirname(entry), link);
  }
  return target;
}

/** The absolute path, with links resolved in its folders but not in its last part. */
export function inRealFolder(path: string): string {
  return join(realFolder(dirname(path)), basename(path));
}

function realFolder(folder: string): string {
  return orNothing(() => realpathSync.native(folder)) ?? resolve(folder);
}

/** Also makes the folders above it. The folder stays if the run fails. */
export function makeFolder(path: string): void {
  try {
    mkdirSync(path, { recursive: true });
  } catch (error) {
    throw fileError('create the folder', path, error);
  }
}

/** Fails at once if `path` cannot be written, so that a run does not find out after hours of work. */
export function requireWritable(path: string): void {
  if (isWrittenThrough(path)) return;
  try {
    accessSync(dirname(realTarget(path)), constants.W_OK);
  } catch (error) {
    throw fileError('write', path, error);
  }
  refuseProtected(path);
}

/** A rename would replace a write-protected file without asking. The mode is checked too, since root can write anything. */
export function refuseProtected(path: string): void {
  const stats = orNothing(() => statSync(path, IF_THERE));
  if (!stats?.isFile() || ((stats.mode & ANY_WRITE_BIT) !== 0 && !deniesWriting(path))) return;
  const remedy = 'Choose another name, or ask its owner to make it writable with chmod';
  throw new MergeBamError('WOULD_OVERWRITE', `Cannot replace ${path}: it is write-protected. ${remedy}.`);
}

function deniesWriting(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return false;
  } catch (error) {
    return systemCode(error) === 'EACCES' || systemCode(error) === 'EPERM';
  }
}

export interface FileUse {
  readonly path: string;
  /** Such as "the log". */
  readonly role: string;
}

/** A key that is equal for all paths to one file. Undefined for terminals and /dev/null, which may be shared. */
export function identityOf(path: string, standardDescriptor: 0 | 1): string | undefined {
  const stats = orNothing((): BigIntStats => {
    return isStandardStream(path) ? fstatSync(standardDescriptor, { bigint: true }) : statSync(path, { bigint: true });
  });
  if (!stats) return realTarget(path);
  return stats.isCharacterDevice() || stats.isSocket() ? undefined : `${stats.dev}:${stats.ino}`;
}

/** The files that a run reads and writes. It finds those that would be written although they have another use. */
export class FileClaims {
  private readonly uses: Map<string | undefined, FileUse>;
  private readonly realFolders = new Map<string, string>();

  constructor(read: readonly FileUse[]) {
    this.uses = new Map(read.map((use) => [identityOf(use.path, 0), use]));
  }

  /** Returns a message for each conflict. */
  add(written: readonly FileUse[]): string[] {
    return written.flatMap((use) => {
      const identity = this.identityOf(use.path);
      const earlier = identity === undefined ? undefined : this.uses.get(identity);
      if (!earlier) this.uses.set(identity, use);
      if (!earlier) return [];
      return `Writing ${use.role} ${use.path} would overwrite ${earlier.role} ${earlier.path}. Choose another name.`;
    });
  }

  require(written: readonly FileUse[]): void {
    const problems = this.add(written);
    if (problems.length > 0) throw new MergeBamError('WOULD_OVERWRITE', problems.join('\n'));
  }

  private identityOf(path: string): string | undefined {
    if (isStandardStream(path) || entryAt(path)) return identityOf(path, 1);
    const folder = dirname(path);
    const real = this.realFolders.get(folder) ?? realFolder(folder);
    this.realFolders.set(folder, real);
    return join(real, basename(path));
  }
}

export function findOverwrites(written: readonly FileUse[], read: readonly FileUse[]): string[] {
  return new FileClaims(read).add(written);
}

export function refuseOverwrites(written: readonly FileUse[], read: readonly FileUse[]): void {
  new FileClaims(read).require(written);
}
