import { closeSync, fsyncSync, openSync } from 'node:fs';
import { systemCode } from '../../support/errors.js';

/** How a file system says that it has no way to flush, as some FUSE and network ones do. */
const CANNOT_FLUSH = ['EINVAL', 'ENOTSUP', 'ENOSYS'];
/** A folder that takes files may still be closed to reading, and not every system flushes folders. */
const CANNOT_FLUSH_FOLDER = [...CANNOT_FLUSH, 'EACCES', 'EPERM', 'EISDIR', 'EBADF'];

/** Any other failure may mean that bytes were lost on their way to the disk. */
export function ignoreIfCannotFlush(error: unknown): void {
  if (!CANNOT_FLUSH.includes(systemCode(error) ?? '')) throw error;
}

/** Puts a folder's names on disk. */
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
