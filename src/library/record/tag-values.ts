import { bufferOf, viewOf } from '../../base/support/bytes.js';
import { quote } from '../../base/support/wording.js';
import { TAG_KEY } from '../../formats/header/characters.js';
import { checkedInteger } from './field-values.js';
import { shortestSingle } from '../../formats/sam/number-printer.js';
import { RecordFault } from '../../formats/bam/record-fault.js';
import { readNumber, smallestIntegerType, TagType, VALUE_SIZES, writeNumber } from '../../formats/bam/tag-layout.js';

export type TagArray = Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array | Float32Array;

/** The value that each of SAM's tag types has in TypeScript. */
export interface TagValues {
  A: string;
  i: number;
  f: number;
  Z: string;
  H: string;
  B: TagArray;
}
export type SamTagType = keyof TagValues;
export type TagValue = TagValues[SamTagType];
export type SamTag = { [Type in SamTagType]: { key: string; type: Type; value: TagValues[Type] } }[SamTagType];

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
  A: [/^[!-~]$/, 'one printable character'],
  Z: [/^\P{Cc}*$/u, 'text without tabs, line breaks and other control characters'],
  H: [/^([\dA-Fa-f]{2})*$/, 'an even number of hexadecimal digits'],
} as const;

/** Takes one whole BAM tag. */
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

export function encodeTag(key: string, value: TagValue, type: SamTagType): Uint8Array {
  const unfit = (rule: string): RecordFault => new RecordFault(`its tag ${key} of type ${type} must be ${rule}`);
  if (!TAG_KEY.test(key)) throw new RecordFault(`${quote(key)} is not a tag's key, such as NM or X1`);
  if (type === 'i' || type === 'f') {
    if (typeof value !== 'number') throw unfit('a number');
    if (type === 'i')
      return numberTag(key, smallestIntegerType(checkedInteger(key, value, -(2 ** 31), 2 ** 32 - 1)), value);
    if (Number.isFinite(value) && !Number.isFinite(Math.fround(value))) throw unfit('within single precision');
    return numberTag(key, TagType.Float, value);
  }
  if (type === 'B') {
    const element = [...ARRAY_TYPES].find(([, array]) => value instanceof array)?.[0];
    if (element === undefined || typeof value !== 'object') throw unfit('a typed array of 8, 16 or 32 bits');
    return arrayTag(key, element, value);
  }
  if (!(type in TEXT_RULES)) throw unfit('of type A, i, f, Z, H or B instead');
  const [pattern, rule] = TEXT_RULES[type];
  if (typeof value !== 'string' || !pattern.test(value)) throw unfit(rule);
  return Buffer.from(`${key}${type}${value}${type === 'A' ? '' : '\0'}`);
}

/** A value keeps the type of the tag that it replaces, `older`, where it is of that kind. */
export function usualType(value: TagValue, older?: SamTag): SamTagType {
  if (older && older.type !== 'i' && typeof older.value === typeof value) return older.type;
  if (typeof value === 'number') return Number.isInteger(value) ? 'i' : 'f';
  return typeof value === 'string' ? 'Z' : 'B';
}

function emptyTag(key: string, type: TagType, size: number): Uint8Array {
  const bytes = new Uint8Array(3 + size);
  bytes.set([key.charCodeAt(0), key.charCodeAt(1), type]);
  return bytes;
}

function numberTag(key: string, type: TagType, value: number): Uint8Array {
  const bytes = emptyTag(key, type, VALUE_SIZES[type]);
  writeNumber(viewOf(bytes), 3, type, value);
  return bytes;
}

function arrayTag(key: string, element: TagType, values: TagArray): Uint8Array {
  const bytes = emptyTag(key, TagType.Array, 5 + values.byteLength);
  const view = viewOf(bytes);
  view.setUint8(3, element);
  view.setUint32(4, values.length, true);
  let at = 8;
  for (const value of values) at = writeNumber(view, at, element, value);
  return bytes;
}
