import type { Stats } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';

export const OWNER_ONLY = 0o600;
const PERMISSIONS = 0o777;
const SYSTEM_TOOLS = '/usr/bin:/bin';

export interface OlderFile {
  readonly path: string;
  readonly stats: Stats;
}

/**
 * Gives a new, private file the owner, group, mode and ACL of the one that it will replace. Where the group or the
 * ACL cannot be copied, it grants less access, so nobody gains the right to read or write the file.
 */
export async function inheritAccess(handle: FileHandle, path: string, older: OlderFile): Promise<void> {
  const { uid, gid, mode } = older.stats;
  // Only root can change a file's owner, and some file systems have neither owners nor modes.
  await handle
    .chown(uid, gid)
    .catch(() => handle.chown(-1, gid))
    .catch(() => undefined);
  const keepsGroup = (await handle.stat()).gid === gid;
  const keepsAcl = await copyAcl(older.path, path);
  const wanted = keepsGroup && keepsAcl ? mode & PERMISSIONS : withoutGroupRights(mode);
  // On NFSv4, a needless chmod would rewrite the ACL.
  if (((await handle.stat()).mode & 0o7777) !== wanted) await handle.chmod(wanted).catch(() => undefined);
}

/** The group and other users get only the permissions that both of them had. */
function withoutGroupRights(mode: number): number {
  const common = (mode >> 3) & mode & 0o7;
  return (mode & 0o700) | (common << 3) | common;
}

/**
 * On Linux, the group's bits of a file with an ACL are the ACL's mask, so a copy of the mode alone can widen access.
 * Node cannot see ACLs. GNU cp copies one, and removes an inherited one if the source has none.
 */
async function copyAcl(from: string, to: string): Promise<boolean> {
  if (process.platform !== 'linux') return true;
  const { spawnSync } = await import('node:child_process');
  const env = { PATH: [SYSTEM_TOOLS, process.env.PATH].filter(Boolean).join(':') };
  return (
    spawnSync('cp', ['--attributes-only', '--preserve=mode', '--', from, to], { env, stdio: 'ignore' }).status === 0
  );
}
