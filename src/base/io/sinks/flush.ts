import { closeSync, fsyncSync, openSync } from 'node:fs';
import { systemCode } from '../../support/errors.js';

/** The errors of file systems that do not support fsync, such as some FUSE and network file systems. */
const CANNOT_FLUSH = ['EINVAL', 'ENOTSUP', 'ENOSYS'];
/** A writable folder may be unreadable, and not every system can flush a folder. */
const CANNOT_FLUSH_FOLDER = [...CANNOT_FLUSH, 'EACCES', 'EPERM', 'EISDIR', 'EBADF'];

/** Any other failure may mean that bytes were lost on their way to the disk. */
export function ignoreIfCannotFlush(error: unknown): void {
  if (!CANNOT_FLUSH.includes(systemCode(error) ?? '')) throw error;
}

/** Flushes a folder's entries to disk, so that a rename survives a power failure. */
export function flushFolder(folder: string): void {
  try {
    const fd = openSync(folder, 'r');
    try {
      fsyncSync(fd);
    } finally {
      closeSync(fd);
    }
  } catch (error) {
    if (!CANNOT_FLUSH_FOLDER.includes(systemCode(error) ?? '')) throw error;
  }
}
