/** The kinds of failure. Callers branch on these, so a code is never renamed or removed. */
export type ErrorCode =
  | 'INVALID_OPTION'
  | 'INVALID_LIST'
  | 'INVALID_REGION'
  | 'INVALID_HEADER'
  | 'INVALID_RECORD'
  | 'INVALID_CIGAR'
  | 'INVALID_INDEX'
  | 'INVALID_STATE'
  | 'FILE_NOT_FOUND'
  | 'UNKNOWN_FORMAT'
  | 'TRUNCATED'
  | 'CORRUPT_BLOCK'
  | 'LIMIT_EXCEEDED'
  | 'HEADER_CONFLICT'
  | 'NOT_SORTED'
  | 'INDEX_REQUIRED'
  | 'UNKNOWN_READ_NAME'
  | 'WOULD_OVERWRITE'
  | 'VERIFY_FAILED'
  | 'SAMTOOLS_MISSING'
  | 'SAMTOOLS_FAILED'
  | 'OUTPUT_CLOSED'
  | 'IO_ERROR'
  | 'ABORTED'
  | 'INTERNAL';

/** The error that mergeBam throws. Its message names the file, the place, the cause and what to do. */
export class MergeBamError extends Error {
  /** Always `MergeBamError`. */
  override readonly name = 'MergeBamError';

  /** Creates an error. `options.cause` is the error that led to it, if there is one. */
  constructor(
    /** The kind of failure. Messages may be reworded in later releases, but codes do not change. */
    readonly code: ErrorCode,
    message: string,
    options?: { cause?: unknown },
  ) {
    super(message, options);
  }
}

const SYSTEM_CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder. Check the path',
  ENOTDIR: 'a part of the path is not a folder. Check the path',
  EISDIR: 'it is a folder. Give the path of a file',
  EACCES: 'permission denied. Check the permissions of the file and its folder',
  EPERM: 'permission denied. Check the permissions of the file and its folder',
  EROFS: 'the file system is read-only. Choose another folder',
  ENOSPC: 'no space left on the device. Free some disk space or choose another folder',
  EDQUOT: 'the disk quota is exceeded. Free some space or choose another folder',
  EFBIG: 'the file is larger than the system allows. Check `ulimit -f`',
  EMFILE: 'too many open files. Raise `ulimit -n`',
  EPIPE: 'the program that was reading it has stopped',
};

/** The `code` of an error from Node, such as `ENOENT`. */
export function systemCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** Returns the result of `attempt`, or undefined if it throws. */
export function orNothing<T>(attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch {
    return undefined;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Turns a system error into "Cannot `action` `path`: cause". A MergeBamError is returned unchanged. */
export function fileError(action: string, path: string, error: unknown): MergeBamError {
  if (error instanceof MergeBamError || isOutOfMemory(error)) return asMergeBamError(error);
  const system = systemCode(error) ?? '';
  const code = system === 'ENOENT' ? 'FILE_NOT_FOUND' : system === 'EPIPE' ? 'OUTPUT_CLOSED' : 'IO_ERROR';
  const cause = SYSTEM_CAUSES[system] ?? messageOf(error);
  return new MergeBamError(code, `Cannot ${action} ${path}: ${cause}.`, { cause: error });
}

const MEMORY_CODES = ['ENOMEM', 'Z_MEM_ERROR', 'ERR_MEMORY_ALLOCATION_FAILED', 'ERR_WORKER_OUT_OF_MEMORY'];

/** V8's own errors have no code. */
function isOutOfMemory(error: unknown): boolean {
  const isFromV8 = /buffer allocation failed|out of memory|(not|unable to) (allocate|grow)/i.test(messageOf(error));
  const code = systemCode(error);
  return code === undefined ? isFromV8 : MEMORY_CODES.includes(code);
}

export function outOfMemory(cause?: unknown): MergeBamError {
  const message =
    'The run is out of memory. The inputs have not been changed. Give the job more memory (see ulimit -v and -d), ' +
    'or use fewer --threads. For a sort, lower --memory, so that more records go to temporary files.';
  return new MergeBamError('LIMIT_EXCEEDED', message, { cause });
}

export function asMergeBamError(error: unknown): MergeBamError {
  if (error instanceof MergeBamError) return error;
  if (isOutOfMemory(error)) return outOfMemory(error);
  const message = `Unexpected failure: ${messageOf(error)}. The inputs have not been changed. Please report this as a bug.`;
  return new MergeBamError('INTERNAL', message, { cause: error });
}

/** Reports something that may be a mistake, but does not stop the run. */
export type Warn = (message: string) => void;
