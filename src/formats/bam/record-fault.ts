import { type ErrorCode, MergeBamError } from '../../base/support/errors.js';

/**
 * What is wrong with one record or line, from code that does not know the file.
 * The message is a clause without a full stop; the reader or writer puts the place before it.
 */
export class RecordFault extends MergeBamError {
  /** How many records or lines of the same call came before the faulty one. */
  index = 0;
  readName: string | undefined;

  constructor(cause: string, code: ErrorCode = 'INVALID_RECORD') {
    super(code, cause);
  }
}
