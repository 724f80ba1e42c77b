// The second phase, which turns a cursor's lists of literals and matches into output.
import { Arrays } from '../arrays';
import { Cursor, LITERALS, Match, MATCH_BYTES, MATCHES } from './cursor';

/** Nearly all matches, and the literals before them, are within these lengths. They are copied without a loop. */
const USUAL_RUN = 32;
const USUAL_LENGTH = 64;
/** The loops that copy whole vectors write less than this many bytes too many. What comes next overwrites them. */
const EXCESS = 64;

/** The first literal that has not been copied. */
let uncopied: usize = 0;

/** Empties the lists. Returns false if they do not fit in the output, or refer to bytes before it. */
export function copyOut(cursor: Cursor): bool {
  uncopied = cursor.addressOf(LITERALS);
  for (let at = cursor.addressOf(MATCHES); (at = copyUsual(cursor, at)) < cursor.nextMatch; at += MATCH_BYTES) {
    const match = changetype<Match>(at);
    if (!copyLiterals(cursor, match.literalsEnd) || !copyMatch(cursor, match)) return false;
  }
  const fits = copyLiterals(cursor, cursor.nextLiteral);
  cursor.emptyLists();
  return fits;
}

/** Copies the matches from `at` on with their literals, and gives the address of the first one that needs more care. */
function copyUsual(cursor: Cursor, at: usize): usize {
  let literal = uncopied;
  let to = cursor.to;
  for (; at < cursor.nextMatch; at += MATCH_BYTES) {
    const match = changetype<Match>(at);
    const literalsEnd = match.literalsEnd;
    const run = i32(literalsEnd - literal);
    const length = match.length;
    const distance = match.distance;
    const target = to + run;
    const from = target - distance;
    if (run > USUAL_RUN) break;
    if (length > USUAL_LENGTH) break;
    if (length > distance) break;
    if (i32(from) < i32(cursor.start)) break;
    if (target + USUAL_LENGTH > cursor.end) break;
    v128.store(to, v128.load(literal));
    v128.store(to, v128.load(literal, 16), 16);
    const first = v128.load(from);
    const second = v128.load(from, 16);
    const third = v128.load(from, 32);
    const fourth = v128.load(from, 48);
    v128.store(target, first);
    v128.store(target, second, 16);
    v128.store(target, third, 32);
    v128.store(target, fourth, 48);
    literal = literalsEnd;
    to = target + length;
  }
  uncopied = literal;
  cursor.to = to;
  return at;
}

function copyLiterals(cursor: Cursor, literalsEnd: usize): bool {
  let to = cursor.to;
  let from = uncopied;
  const end = (cursor.to += literalsEnd - from);
  uncopied = literalsEnd;
  if (end > cursor.end) return false;
  if (end + EXCESS > cursor.end) memory.copy(to, from, end - to);
  else {
    do v128.store(to, v128.load(from));
    while (((from += 16), (to += 16)) < end);
  }
  return true;
}

/** For each distance under 16: the shuffle that repeats that many bytes, and the length of its whole repeats. */
const REPEATS = memory.data(16 * 16, 16);
const WHOLE_REPEATS = memory.data(16);
for (let distance = 1; distance < 16; distance++) {
  for (let byte = 0; byte < 16; byte++) Arrays.setByte(REPEATS, 16 * distance + byte, byte % distance);
  Arrays.setByte(WHOLE_REPEATS, distance, 16 - (16 % distance));
}

function copyMatch(cursor: Cursor, match: Match): bool {
  const distance: usize = match.distance;
  let to = cursor.to;
  const end = (cursor.to += match.length);
  if (distance > to - cursor.start || end > cursor.end) return false;
  if (end + EXCESS > cursor.end) {
    for (; to < end; to++) store<u8>(to, load<u8>(to - distance));
  } else if (distance >= 16) {
    do {
      v128.store(to, v128.load(to - distance));
      v128.store(to, v128.load(to - distance, 16), 16);
      v128.store(to, v128.load(to - distance, 32), 32);
      v128.store(to, v128.load(to - distance, 48), 48);
    } while ((to += 64) < end);
  } else {
    const pattern = v128.swizzle(v128.load(to - distance), v128.load(REPEATS + 16 * distance));
    const step: usize = load<u8>(WHOLE_REPEATS + distance);
    do {
      v128.store(to, pattern);
      v128.store((to += step), pattern);
      v128.store((to += step), pattern);
      v128.store((to += step), pattern);
    } while ((to += step) < end);
  }
  return true;
}
