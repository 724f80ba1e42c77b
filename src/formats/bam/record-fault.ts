import { type ErrorCode, MergeBamError } from '../../base/support/errors.js';

/**
 * An error in one record or SAM line, thrown by code that does not know which file it came from.
 * The message is a clause without a full stop; the reader or writer adds the file and the position.
 */
export class RecordFault extends MergeBamError {
  /** The number of records or lines that the same call processed before the invalid one. */
  index = 0;
  readName: string | undefined;
  /** A sentence on what to do, where the record is not simply damaged. */
  remedy: string | undefined;

  constructor(cause: string, code: ErrorCode = 'INVALID_RECORD') {
    super(code, cause);
  }
}
