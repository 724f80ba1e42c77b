import { TagType } from '../../bam/layout-constants';
import { Char } from '../../header/character-codes';
import { copyUntilBelow } from './buffers';
import { Cursor } from './cursor';

/** Parses the tags at the cursor, each with its tab before it. Returns the address after what it wrote. */
export function parseTags(to: usize): usize {
  while (!Cursor.isUnusual && Cursor.peek() == Char.Tab) {
    const tag = Cursor.at + 1;
    const type: i32 = load<u8>(tag, 3);
    const hasColons = i32(load<u8>(tag, 2)) == Char.Colon && i32(load<u8>(tag, 4)) == Char.Colon;
    // The caller finds no newline here, and leaves the line to JavaScript.
    if (!(isVisible(load<u8>(tag)) && isVisible(load<u8>(tag, 1)) && isVisible(type) && hasColons)) break;
    store<u32>(to, u32(load<u16>(tag)) | (type << 16));
    to += 3;
    Cursor.at = tag + 5;
    if (type == TagType.Int32) {
      to = storeSmallest(to, Cursor.integer(i32.MIN_VALUE, u32.MAX_VALUE));
    } else if (type == TagType.Text) {
      const length = inline.always(copyUntilBelow(Cursor.at, to, <u8>Char.Space));
      Cursor.at += length;
      store<u8>(to + length, 0);
      to += length + 1;
    } else if (type == TagType.Character && isVisible(Cursor.peek())) {
      store<u8>(to++, load<u8>(Cursor.at++));
    } else if (type == TagType.Float) {
      store<f32>(to, Cursor.float());
      to += 4;
    } else if (type == TagType.Array) to = parseArray(to);
    else Cursor.require(false);
  }
  return to;
}

function isVisible(byte: i32): bool {
  return u32(byte - Char.Space - 1) < u32(Char.Tilde - Char.Space);
}

/** Stores an integer in the smallest type that holds it, and puts that type in the byte before. */
function storeSmallest(to: usize, value: i64): usize {
  const magnitude = u32(value < 0 ? 2 * ~value : value);
  const size = magnitude < 1 << 8 ? 1 : magnitude < 1 << 16 ? 2 : 4;
  const unsigned = size == 1 ? TagType.Uint8 : size == 2 ? TagType.Uint16 : TagType.Uint32;
  store<u8>(to - 1, value < 0 ? unsigned | LOWER_CASE : unsigned);
  store<i32>(to, i32(value));
  return to + size;
}

/** The letter of a signed type is that of the unsigned one with this bit set. */
const LOWER_CASE = 0x20;

function parseArray(start: usize): usize {
  const type = Cursor.peek();
  const signed = type | LOWER_CASE;
  const size = signed == TagType.Int8 ? 1 : signed == TagType.Int16 ? 2 : 4;
  Cursor.require(size < 4 || signed == TagType.Int32 || type == TagType.Float);
  if (Cursor.isUnusual) return start;
  Cursor.at++;
  const values = i64(1) << (8 * size);
  const lowest = type == signed ? -values / 2 : 0;
  let to = start + 5;
  // Without the first test, a line of commas alone could overrun the output.
  for (; !Cursor.isUnusual && Cursor.skip(Char.Comma); to += size) {
    if (type == TagType.Float) store<f32>(to, Cursor.float());
    else store<i32>(to, i32(Cursor.integer(lowest, lowest + values - 1)));
  }
  store<u8>(start, type);
  store<u32>(start, (to - start - 5) / size, 1);
  return to;
}
