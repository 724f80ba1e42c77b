import { type ErrorCode, MergeBamError } from '../../base/support/errors.js';

/** An error in a CRAM file, thrown by code that does not know the file's name. */
export class CramFault extends Error {
  constructor(
    cause: string,
    readonly code: ErrorCode = 'CORRUPT_BLOCK',
    readonly remedy = 'The file is damaged. Get a new copy of it, or check the program that wrote it.',
  ) {
    super(cause);
  }
}

/** The file may be valid, but the task needs a full decoder. The message gives the reason, for the log. */
export class NeedsDecoding extends Error {}

export function truncated(cause: string): CramFault {
  return new CramFault(`${cause}, so it is truncated`, 'TRUNCATED', 'Get a new copy of it.');
}

export function pastLimit(cause: string): CramFault {
  return new CramFault(
    `${cause}, which exceeds mergeBam's limit`,
    'LIMIT_EXCEEDED',
    'Check that the file is not damaged, or write it again with smaller slices.',
  );
}

/** Adds the file's name and the container's offset to a CramFault. Other errors are returned unchanged. */
export function placed(error: unknown, file: string, offset: number): unknown {
  if (!(error instanceof CramFault)) return error;
  return new MergeBamError(error.code, `${file}, CRAM container at byte ${offset}: ${error.message}. ${error.remedy}`);
}
