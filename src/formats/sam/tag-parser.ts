import type { ByteBuilder } from '../../base/support/bytes.js';
import { Char } from '../header/characters.js';
import type { LineCursor } from './line-cursor.js';
import { INTEGER_RANGES, smallestIntegerType, TagType, writeNumber } from '../bam/tag-layout.js';

const LOWEST_INTEGER = -(2 ** 31);
const HIGHEST_INTEGER = 2 ** 32 - 1;
const VALUE_OFFSET = 'XX:i:'.length;

/** Turns the `XX:T:value` at the cursor into a BAM tag at `to`, and returns its end. `out` must have room. */
export function parseTag(line: LineCursor, out: ByteBuilder, to: number): number {
  const { text, at: tag } = line;
  const hasColons = tag + VALUE_OFFSET <= line.end && text[tag + 2] === Char.Colon && text[tag + 4] === Char.Colon;
  if (!hasColons || !isVisible(text[tag]) || !isVisible(text[tag + 1])) {
    throw line.fault('tag', tag, 'is not of the form XX:TYPE:VALUE');
  }
  out.bytes[to] = text[tag];
  out.bytes[to + 1] = text[tag + 1];
  out.bytes[to + 2] = text[tag + 3];
  line.at += VALUE_OFFSET;
  const end = parseValue(line, out, to + 3, text[tag + 3]);
  if (end === undefined || !line.endsField(line.at)) throw line.fault('tag', tag, valueErrorOf(text[tag + 3]));
  line.at++;
  return end;
}

function parseValue(line: LineCursor, out: ByteBuilder, to: number, type: TagType): number | undefined {
  switch (type) {
    case TagType.Int32: {
      const value = line.integer();
      if (!(value >= LOWEST_INTEGER && value <= HIGHEST_INTEGER)) return undefined;
      const stored = (out.bytes[to - 1] = smallestIntegerType(value));
      return writeNumber(out.view, to, stored, value);
    }
    case TagType.Text:
      return copyText(line, out.bytes, to);
    case TagType.Hex: {
      const start = line.at;
      const end = copyText(line, out.bytes, to);
      return (line.at - start) % 2 === 0 && line.text.subarray(start, line.at).every(isHexDigit) ? end : undefined;
    }
    case TagType.Character:
      out.bytes[to] = line.text[line.at++];
      return out.bytes[to] === Char.Space || isVisible(out.bytes[to]) ? to + 1 : undefined;
    case TagType.Float:
    case TagType.Double: {
      const value = line.float(type === TagType.Float ? Math.fround : Number);
      return value === undefined ? undefined : writeNumber(out.view, to, type, value);
    }
    case TagType.Array:
      return parseArray(line, out, to);
    default:
      return undefined;
  }
}

/** Stops at a NUL, which BAM would take for the value's end. */
function copyText(line: LineCursor, bytes: Uint8Array, to: number): number {
  const { text, end } = line;
  let { at } = line;
  while (at < end && text[at] !== Char.Tab && text[at] !== 0) bytes[to++] = text[at++];
  line.at = at;
  bytes[to] = 0;
  return to + 1;
}

function parseArray(line: LineCursor, out: ByteBuilder, to: number): number | undefined {
  const type: TagType = (out.bytes[to] = line.text[line.at++]);
  const range = INTEGER_RANGES[type];
  if (!range && type !== TagType.Float) return undefined;
  let end = to + 5;
  let count = 0;
  for (; line.text[line.at] === Char.Comma; count++) {
    line.at++;
    const value = range ? line.integer() : line.float(Math.fround);
    if (value === undefined || (range && !(value >= range[0] && value <= range[1]))) return undefined;
    end = writeNumber(out.view, end, type, value);
  }
  out.view.setUint32(to + 1, count, true);
  return end;
}

const VALUE_ERRORS: Record<string, string> = {
  i: `is not a whole number from ${LOWEST_INTEGER} to ${HIGHEST_INTEGER}`,
  f: 'is not a number that fits single precision',
  d: 'is not a number that fits double precision',
  A: 'is not one printable character',
  Z: 'contains a NUL byte',
  H: 'is not an even number of hexadecimal digits',
  B: 'is not a valid array: one of the types cCsSiIf, followed by comma-separated numbers that fit that type',
};

function valueErrorOf(type: number): string {
  return VALUE_ERRORS[String.fromCharCode(type)] ?? 'has a type that is not one of A, i, f, Z, H and B';
}

function isVisible(byte: number): boolean {
  return byte > Char.Space && byte <= Char.Tilde;
}

function isHexDigit(byte: number): boolean {
  return /[\da-f]/i.test(String.fromCharCode(byte));
}
