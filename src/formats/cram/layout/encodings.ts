import { NeedsDecoding } from '../faults.js';
import { Cursor, itf8s, sized } from './cursor.js';

/** How the values of one data series or tag are stored. */
export type SeriesEncoding =
  | { readonly kind: 'absent' }
  /** Every value is this one, and takes no space. */
  | { readonly kind: 'constant'; readonly value: number }
  | { readonly kind: 'external'; readonly block: number }
  /** Numbers of one width in the core block. */
  | { readonly kind: 'fixed-bits'; readonly offset: number; readonly width: number }
  /** Any other code in the core block. */
  | { readonly kind: 'bits' }
  | { readonly kind: 'stop-byte'; readonly stop: number; readonly block: number }
  | { readonly kind: 'length-first'; readonly lengths: SeriesEncoding; readonly values: SeriesEncoding };

const enum Codec {
  Null = 0,
  External = 1,
  Huffman = 3,
  ByteArrayLength = 4,
  ByteArrayStop = 5,
  Beta = 6,
  Last = 9,
}

/** Stands for the core block in lists of content IDs. It cannot collide with a real ID, which is an integer. */
export const CORE = Infinity;

/**
 *     codec | size of its parameters | parameters
 */
export function readEncoding(cursor: Cursor, isNested = false): SeriesEncoding {
  const codec = cursor.itf8();
  const parameters = new Cursor(cursor.sized(), 'an encoding');
  if (codec < Codec.Null || codec > Codec.Last || (isNested && codec === Codec.ByteArrayLength)) {
    throw new NeedsDecoding(`a data series has the unknown encoding ${codec}`);
  }
  switch (codec) {
    case Codec.Null:
      return { kind: 'absent' };
    case Codec.External:
      return { kind: 'external', block: parameters.itf8() };
    case Codec.Huffman: {
      const [symbols, widths] = [parameters.itf8List(), parameters.itf8List()];
      if (symbols.length === 0) return { kind: 'absent' };
      return symbols.length === 1 && widths[0] === 0 ? { kind: 'constant', value: symbols[0] } : { kind: 'bits' };
    }
    case Codec.Beta: {
      const [offset, width] = [parameters.itf8(), parameters.size()];
      return width === 0 ? { kind: 'constant', value: -offset | 0 } : { kind: 'fixed-bits', offset, width };
    }
    case Codec.ByteArrayLength:
      return { kind: 'length-first', lengths: readEncoding(parameters, true), values: readEncoding(parameters, true) };
    case Codec.ByteArrayStop:
      return { kind: 'stop-byte', stop: parameters.byte(), block: parameters.itf8() };
    default:
      return { kind: 'bits' };
  }
}

/** The content IDs of the blocks that hold an encoding's values. */
export function blocksOf(encoding: SeriesEncoding): number[] {
  if (encoding.kind === 'length-first') return [...blocksOf(encoding.lengths), ...blocksOf(encoding.values)];
  if (encoding.kind === 'bits' || encoding.kind === 'fixed-bits') return [CORE];
  return 'block' in encoding ? [encoding.block] : [];
}

/** A Huffman code with one symbol, which takes zero bits. */
export function encodeConstant(value: number): Uint8Array {
  return Buffer.concat([itf8s([Codec.Huffman]), sized(itf8s([1, value, 1, 0]))]);
}

export function encodeExternal(block: number): Uint8Array {
  return Buffer.concat([itf8s([Codec.External]), sized(itf8s([block]))]);
}
