import { bufferOf, type ByteBuilder, toByteString, viewOf } from '../../base/support/bytes.js';
import { quote } from '../../base/support/wording.js';
import { Char, isDigit } from '../../formats/header/characters.js';
import { checkedInteger } from './field-values.js';
import { shortestSingle } from '../../formats/sam/number-printer.js';
import { RecordFault } from '../../formats/bam/record-fault.js';
import { readNumber, smallestIntegerType, TagType, VALUE_SIZES, writeNumber } from '../../formats/bam/tag-layout.js';

/** The value of a tag of type B. */
export type TagArray = Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array | Float32Array;

/** The TypeScript type of the value for each SAM tag type. */
export interface TagValues {
  /** One printable character. */
  A: string;
  /** An integer. */
  i: number;
  /** A single-precision floating-point number. */
  f: number;
  /** A string. */
  Z: string;
  /** A byte array, written as hexadecimal digits. */
  H: string;
  /** An array of integers or floating-point numbers. */
  B: TagArray;
}
/** The type letter of a tag, as written in SAM. */
export type SamTagType = keyof TagValues;
/** The value of a tag of any type. */
export type TagValue = TagValues[SamTagType];
/** An optional field of a record. Testing its `type` narrows the type of its `value`. */
export type SamTag = {
  [Type in SamTagType]: {
    /** The two characters that name the tag, such as `NM`. */
    key: string;
    /** The type letter, as written in SAM. */
    type: Type;
    /** The decoded value. */
    value: TagValues[Type];
  };
}[SamTagType];

const ARRAY_TYPES = new Map<TagType, new (length: number) => TagArray>([
  [TagType.Int8, Int8Array],
  [TagType.Uint8, Uint8Array],
  [TagType.Int16, Int16Array],
  [TagType.Uint16, Uint16Array],
  [TagType.Int32, Int32Array],
  [TagType.Uint32, Uint32Array],
  [TagType.Float, Float32Array],
]);

const TEXT_RULES = {
  A: { pattern: /^[!-~]$/, wording: 'one printable character' },
  Z: { pattern: /^\P{Cc}*$/u, wording: 'text without tabs, line breaks and other control characters' },
  H: { pattern: /^([\dA-Fa-f]{2})*$/, wording: 'an even number of hexadecimal digits' },
};

/** Decodes one complete BAM tag. */
export function decodeTag(bytes: Uint8Array): SamTag {
  const view = viewOf(bytes);
  const key = String.fromCharCode(bytes[0], bytes[1]);
  const type: TagType = bytes[2];
  switch (type) {
    case TagType.Character:
      return { key, type: 'A', value: String.fromCharCode(bytes[3]) };
    case TagType.Text:
    case TagType.Hex:
      return {
        key,
        type: type === TagType.Hex ? 'H' : 'Z',
        value: bufferOf(bytes).toString('utf8', 3, bytes.length - 1),
      };
    case TagType.Float:
      return { key, type: 'f', value: shortestSingle(readNumber(view, 3, type)) };
    case TagType.Array: {
      const value = new (ARRAY_TYPES.get(bytes[3]) ?? Uint8Array)(view.getUint32(4, true));
      for (let at = 0; at < value.length; at++)
        value[at] = readNumber(view, 8 + at * value.BYTES_PER_ELEMENT, bytes[3]);
      return { key, type: 'B', value };
    }
    default:
      return { key, type: type === TagType.Double ? 'f' : 'i', value: readNumber(view, 3, type) };
  }
}

/** Appends one complete BAM tag to `out`. */
export function encodeTag(key: string, value: TagValue, type: SamTagType, out: ByteBuilder): void {
  if (!isTagKey(key))
    throw new RecordFault(`${quote(String(key))} is not a valid tag key. Use two characters, such as NM or X1`);
  if (type === 'i' || type === 'f') encodeNumber(key, value, type, out);
  else if (type === 'Z' || type === 'A' || type === 'H') encodeText(key, value, type, out);
  else if (type === 'B') encodeArray(key, value, out);
  else throw invalidValue(key, type, 'of type A, i, f, Z, H or B instead');
}

/** Chooses a type for a value. It keeps the type of the `older` tag that it replaces, if that type suits the value. */
export function inferTagType(value: TagValue, older?: TagType): SamTagType {
  if (typeof value === 'string') return older === TagType.Character ? 'A' : older === TagType.Hex ? 'H' : 'Z';
  if (typeof value !== 'number') return 'B';
  return Number.isInteger(value) && older !== TagType.Float && older !== TagType.Double ? 'i' : 'f';
}

/** The same test as TAG_KEY, written with character codes because a regular expression is too slow for `setTag`. */
function isTagKey(key: string): boolean {
  if (typeof key !== 'string' || key.length !== 2) return false;
  return isLetter(key.charCodeAt(0)) && (isLetter(key.charCodeAt(1)) || isDigit(key.charCodeAt(1)));
}

function isLetter(code: number): boolean {
  return (code | 0x20) >= 0x61 && (code | 0x20) <= 0x7a;
}

/** Writes the key and the type, reserves `size` bytes for the value, and returns their offset. */
function startTag(key: string, type: TagType, size: number, out: ByteBuilder): number {
  out.reserve(3 + size);
  const { bytes, length } = out;
  bytes[length] = key.charCodeAt(0);
  bytes[length + 1] = key.charCodeAt(1);
  bytes[length + 2] = type;
  return length + 3;
}

function encodeNumber(key: string, value: TagValue, type: 'i' | 'f', out: ByteBuilder): void {
  if (typeof value !== 'number') throw invalidValue(key, type, 'a number');
  if (type === 'f' && Number.isFinite(value) && !Number.isFinite(Math.fround(value))) {
    throw invalidValue(key, type, 'within single precision');
  }
  const stored =
    type === 'f' ? TagType.Float : smallestIntegerType(checkedInteger(key, value, -(2 ** 31), 2 ** 32 - 1));
  const at = startTag(key, stored, VALUE_SIZES[stored], out);
  out.length = writeNumber(out.view, at, stored, value);
}

function encodeText(key: string, value: TagValue, type: keyof typeof TEXT_RULES, out: ByteBuilder): void {
  if (typeof value !== 'string') throw invalidValue(key, type, TEXT_RULES[type].wording);
  const start = startTag(key, type.charCodeAt(0), value.length + 1, out);
  const isPlain = copyPlainText(value, out.bytes, start);
  if (!(isPlain && type === 'Z') && !TEXT_RULES[type].pattern.test(value)) {
    throw invalidValue(key, type, TEXT_RULES[type].wording);
  }
  out.length = start;
  if (isPlain) out.length += value.length;
  else out.appendText(toByteString(value));
  if (type === 'A') return;
  out.reserve(1);
  out.bytes[out.length++] = 0;
}

/** Returns false as soon as it finds a character that is not printable ASCII. */
function copyPlainText(text: string, bytes: Uint8Array, at: number): boolean {
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code < Char.Space || code > Char.Tilde) return false;
    bytes[at + index] = code;
  }
  return true;
}

function encodeArray(key: string, values: TagValue, out: ByteBuilder): void {
  const element = [...ARRAY_TYPES].find(([, array]) => values instanceof array)?.[0];
  if (element === undefined || typeof values !== 'object')
    throw invalidValue(key, 'B', 'a typed array of 8, 16 or 32 bits');
  const at = startTag(key, TagType.Array, 5 + values.byteLength, out);
  out.view.setUint8(at, element);
  out.view.setUint32(at + 1, values.length, true);
  out.length = at + 5;
  for (const value of values) out.length = writeNumber(out.view, out.length, element, value);
}

function invalidValue(key: string, type: string, rule: string): RecordFault {
  return new RecordFault(`its tag ${key} of type ${type} must be ${rule}`);
}
