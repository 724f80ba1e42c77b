import { type ByteString, byteStringAt, fromByteString, toByteString } from '../../base/support/bytes.js';
import { MergeBamError, messageOf } from '../../base/support/errors.js';
import { quote } from '../../base/support/wording.js';
import { Char } from '../../formats/header/characters.js';

export interface FlowcellLane {
  readonly flowcell: ByteString;
  readonly lane: string;
}

/** instrument:run:flowcell:lane:tile:x:y, and perhaps a UMI. */
const ILLUMINA = /^[^:]*:[^:]*:(?<flowcell>[^:]+):(?<lane>\d+):[^:]*:[^:]*:/;
/** instrument:lane:tile:x:y, from before CASAVA 1.8. */
const OLD_ILLUMINA = /^(?<flowcell>[^:]+):(?<lane>\d+):\d+:-?\d+:-?\d+[^:]*$/;
/** flowcell, then L and the lane, C and the column, R and the row with the read's number. */
const MGI = /^(?<flowcell>[A-Za-z0-9]+?)L(?<lane>\d+)C\d{3}R\d{3}/;

export function compileNamePattern(source: string): RegExp {
  const refuse = (cause: string): MergeBamError =>
    new MergeBamError(
      'INVALID_OPTION',
      `--namePattern ${quote(source)} ${cause}. An example: '^(?<flowcell>[^_]+)_(?<lane>\\d+)_'`,
    );
  let pattern: RegExp;
  try {
    // (?P<name>...) is how Python spells a named group.
    pattern = new RegExp(toByteString(source).replaceAll('(?P<', '(?<'));
  } catch (error) {
    throw refuse(`is not a regular expression (${messageOf(error)})`);
  }
  const groups = new RegExp(`${pattern.source}|`).exec('')?.groups ?? {};
  if ('flowcell' in groups && 'lane' in groups) return pattern;
  throw refuse('needs two named groups, flowcell and lane');
}

/** Tries the user's pattern, then the known forms. Undefined where none gives a flowcell and a lane number. */
export function parseReadName(name: ByteString, pattern?: RegExp): FlowcellLane | undefined {
  for (const form of [pattern, ILLUMINA, OLD_ILLUMINA, MGI]) {
    const { flowcell = '', lane = '' } = form?.exec(name)?.groups ?? {};
    if (!/^\d+$/.test(lane) || flowcell === '' || flowcell === 'NA' || /\p{Cc}/u.test(fromByteString(flowcell)))
      continue;
    return { flowcell, lane };
  }
  return undefined;
}

const ILLUMINA_COLONS = 6;
const COLONS_TO_LANE_END = 4;

/**
 * Where the start of a name that settles its flowcell and lane ends, so that names with one such start are parsed
 * once. It is `start` where the whole name is needed.
 */
export function endOfDecisivePrefix(bytes: Uint8Array, start: number, end: number): number {
  let colons = 0;
  let prefixEnd = start;
  for (let at = start; at < end; at++) {
    if (bytes[at] !== Char.Colon) continue;
    if (++colons === COLONS_TO_LANE_END) prefixEnd = at;
    if (colons === ILLUMINA_COLONS) return prefixEnd;
  }
  return start;
}

export function nameAt(bytes: Uint8Array, start: number, end: number): ByteString {
  return byteStringAt(bytes, start, end).replace(/\0+$/, '');
}
