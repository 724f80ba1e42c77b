import { type ErrorCode, MergeBamError } from '../../base/support/errors.js';

/** Something wrong within a CRAM, found by code that does not know the file's name. */
export class CramFault extends Error {
  constructor(
    cause: string,
    readonly code: ErrorCode = 'CORRUPT_BLOCK',
    readonly remedy = 'The file is damaged: get a new copy of it, or check the program that wrote it.',
  ) {
    super(cause);
  }
}

/** The file may be sound, but only a full decoder can do what was asked. The message is the reason, for the log. */
export class NeedsDecoding extends Error {}

export function truncated(cause: string): CramFault {
  return new CramFault(`${cause}, so it is truncated`, 'TRUNCATED', 'Get a new copy of it.');
}

export function pastLimit(cause: string): CramFault {
  return new CramFault(
    `${cause}, which is past the limit`,
    'LIMIT_EXCEEDED',
    'Check that the file is not damaged, or write it again with smaller slices.',
  );
}

/** Gives a CramFault its file, and the offset of its container. Other errors pass through. */
export function placed(error: unknown, file: string, offset: number): unknown {
  if (!(error instanceof CramFault)) return error;
  return new MergeBamError(error.code, `${file}, CRAM container at byte ${offset}: ${error.message}. ${error.remedy}`);
}
