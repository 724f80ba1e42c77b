import { bufferOf } from '../../../base/support/bytes.js';
import { crc32 } from '../../deflate/inflate.js';
import { CramFault } from '../faults.js';

/*
 * ITF8 and LTF8 are big-endian numbers whose first byte has a leading 1 for each byte that follows:
 *
 *     0xxxxxxx | 10xxxxxx +1 | 110xxxxx +2 | 1110xxxx +3 | ...
 *
 * An ITF8 has at most 4 further bytes, and then uses only the low half of the last. An LTF8 has at most 8.
 */
const LONGEST_ITF8 = 5;
const LONGEST_LTF8 = 9;

/** A part of a CRAM that ends before its fields do. */
class Overrun extends CramFault {}

/** Returns undefined if `read` runs out of bytes. */
export function unlessOverrun<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof Overrun) return undefined;
    throw error;
  }
}

/** Reads untrusted bytes, and never past their end. */
export class Cursor {
  /** `part` names the bytes in messages. */
  constructor(
    readonly bytes: Uint8Array,
    private readonly part: string,
    public at = 0,
  ) {}

  get left(): number {
    return this.bytes.length - this.at;
  }

  byte(): number {
    if (this.at >= this.bytes.length) throw this.overrun();
    return this.bytes[this.at++];
  }

  take(length: number): Uint8Array {
    if (length > this.left) throw this.overrun();
    return this.bytes.subarray(this.at, (this.at += length));
  }

  uint32(): number {
    return bufferOf(this.take(4)).readUInt32LE();
  }

  itf8(): number {
    const first = this.byte();
    if (first < 0x80) return first;
    if (first < 0xc0) return ((first & 0x3f) << 8) | this.byte();
    const twoMore = (this.byte() << 8) | this.byte();
    if (first < 0xe0) return ((first & 0x1f) << 16) | twoMore;
    const threeMore = ((first & 0x0f) << 24) | (twoMore << 8) | this.byte();
    return first < 0xf0 ? threeMore : (threeMore << 4) | (this.byte() & 0x0f);
  }

  /** An ITF8 that is a size or a count. */
  size(): number {
    const size = this.itf8();
    if (size < 0) throw new CramFault(`${this.part} gives ${size} as a size or a count`);
    return size;
  }

  /** A count, and that many ITF8 numbers. */
  itf8List(): number[] {
    const length = this.size();
    if (length > this.left) throw this.overrun();
    return Array.from({ length }, () => this.itf8());
  }

  /** A size, and that many bytes. */
  sized(): Uint8Array {
    return this.take(this.size());
  }

  /** Seven bits a byte, the highest first. Each byte but the last has its top bit set. */
  uint7(): number {
    for (let value = 0; ;) {
      const byte = this.byte();
      value = value * 0x80 + (byte & 0x7f);
      if (byte < 0x80) return value;
    }
  }

  ltf8(): bigint {
    const first = this.byte();
    const further = Math.clz32(~(first << 24));
    return this.take(further).reduce((value, byte) => (value << 8n) | BigInt(byte), BigInt(first & (0x7f >> further)));
  }

  /** Reads a CRC, and checks it against the bytes from `start` up to it. */
  checkCrc(start: number): void {
    const crc = crc32(this.since(start));
    if (this.uint32() !== crc) throw new CramFault(`${this.part} does not match its CRC`);
  }

  skipCrc(): void {
    this.uint32();
  }

  since(start: number): Uint8Array {
    return this.bytes.subarray(start, this.at);
  }

  private overrun(): Overrun {
    return new Overrun(`${this.part} is shorter than its fields require`);
  }
}

export function itf8s(values: ArrayLike<number>): Uint8Array {
  const bytes = Buffer.allocUnsafe(LONGEST_ITF8 * values.length);
  let at = 0;
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (value >>> 7 === 0) bytes[at++] = value;
    else if (value >>> 14 === 0) at = bytes.writeUInt16BE(0x8000 | value, at);
    else if (value >>> 21 === 0) at = bytes.writeUIntBE(0xc00000 | value, at, 3);
    else if (value >>> 28 === 0) at = bytes.writeInt32BE(0xe0000000 | value, at);
    else at = bytes.writeUInt8(value & 0x0f, bytes.writeInt32BE(0xf0000000 | (value >>> 4), at));
  }
  return bytes.subarray(0, at);
}

export function ltf8(value: bigint): Uint8Array {
  let further = 0;
  while (further < LONGEST_LTF8 - 1 && value >> BigInt(7 * further + 7) > 0n) further++;
  const bytes = Buffer.alloc(LONGEST_LTF8);
  bytes.writeBigUInt64BE(value, 1);
  const used = bytes.subarray(LONGEST_LTF8 - 1 - further);
  used[0] |= 0xff00 >> further;
  return used;
}

export function itf8List(values: readonly number[]): Uint8Array {
  return itf8s([values.length, ...values]);
}

export function sized(bytes: Uint8Array): Uint8Array {
  return Buffer.concat([itf8s([bytes.length]), bytes]);
}

export function uint32(value: number): Uint8Array {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

export function withCrc(parts: readonly Uint8Array[]): Uint8Array {
  const bytes = Buffer.concat(parts);
  return Buffer.concat([bytes, uint32(crc32(bytes))]);
}
