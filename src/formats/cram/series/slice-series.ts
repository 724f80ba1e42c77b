import { isAscii } from 'node:buffer';
import { type ByteString, viewOf } from '../../../base/support/bytes.js';
import { LIMITS } from '../../../base/support/limits.js';
import { CramFault, NeedsDecoding, pastLimit } from '../faults.js';
import { BlockType } from '../layout/block.js';
import { contentOf } from '../layout/block-codecs.js';
import type { CompressionHeader } from '../layout/compression-header.js';
import type { ContainerParts } from '../layout/container.js';
import { Cursor } from '../layout/cursor.js';
import { blocksOf, CORE, type SeriesEncoding } from '../layout/encodings.js';
import type { Slice } from '../layout/slice.js';

/** Value `index` is `bytes` from `starts[index]` to `ends[index]`. */
export interface ByteArrays {
  readonly bytes: Uint8Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

const WIDEST_NUMBER = 32;

/**
 * Reads one data series or tag of a slice, and leaves the others compressed. This works for a series that has its
 * own blocks. If several series share a block, their values alternate, and only a full decoder can separate them.
 */
export class SliceSeries {
  private readonly uses: readonly number[];

  constructor(
    readonly compression: CompressionHeader,
    readonly slice: Slice,
  ) {
    this.uses = [...compression.blockUses(), slice.embeddedReference];
  }

  async integers(key: ByteString, count: number): Promise<Int32Array> {
    return count === 0 ? new Int32Array(0) : this.readIntegers(key, this.ownEncoding(key, count), count);
  }

  async bytes(key: ByteString, count: number): Promise<Uint8Array> {
    return count === 0 ? new Uint8Array(0) : this.readBytes(key, this.ownEncoding(key, count), count);
  }

  async arrays(key: ByteString, count: number): Promise<ByteArrays> {
    if (count === 0) return { bytes: new Uint8Array(0), starts: new Int32Array(0), ends: new Int32Array(0) };
    const encoding = this.ownEncoding(key, count);
    if (encoding.kind === 'stop-byte') return split(key, await this.content(encoding.block), encoding.stop, count);
    if (encoding.kind !== 'length-first') throw unreadable(key, encoding);
    const lengths = await this.readIntegers(key, encoding.lengths, count);
    const starts = new Int32Array(count);
    let total = 0;
    const ends = lengths.map((length, index) => {
      if (length < 0) throw new CramFault(`a value of ${key} has the length ${length}`);
      starts[index] = total;
      return (total += length);
    });
    checkCount(key, total);
    return { bytes: await this.readBytes(key, encoding.values, total), starts, ends };
  }

  private ownEncoding(key: ByteString, count: number): SeriesEncoding {
    checkCount(key, count);
    const encoding = this.compression.encodingOf(key);
    const shared = blocksOf(encoding).find((id) => this.uses.indexOf(id) < this.uses.lastIndexOf(id));
    if (shared === undefined) return encoding;
    throw new NeedsDecoding(
      `its ${key} series ${shared === CORE ? 'is in the core block' : 'shares a block with another series'}`,
    );
  }

  private async readIntegers(key: ByteString, encoding: SeriesEncoding, count: number): Promise<Int32Array> {
    if (encoding.kind === 'constant') return new Int32Array(count).fill(encoding.value);
    if (encoding.kind === 'external') return readItf8s(key, await this.content(encoding.block), count);
    if (encoding.kind !== 'fixed-bits' || encoding.width > WIDEST_NUMBER) throw unreadable(key, encoding);
    const bits = await this.content(CORE);
    if (count * encoding.width > 8 * bits.length) throw tooFew(key, count);
    return readFixedBits(bits, encoding, count);
  }

  private async readBytes(key: ByteString, encoding: SeriesEncoding, count: number): Promise<Uint8Array> {
    if (encoding.kind === 'constant') return new Uint8Array(count).fill(encoding.value);
    if (encoding.kind !== 'external') throw unreadable(key, encoding);
    const bytes = await this.content(encoding.block);
    if (bytes.length !== count) throw bytes.length < count ? tooFew(key, count) : tooMany(key);
    return bytes;
  }

  private async content(id: number): Promise<Uint8Array> {
    const block = this.slice.blocks.find((each) => (each.type === BlockType.Core ? CORE : each.id) === id);
    return block ? contentOf(block) : new Uint8Array(0);
  }
}

export function seriesOf({ compression, slices }: ContainerParts): SliceSeries[] {
  return slices.map((slice) => new SliceSeries(compression, slice));
}

function readItf8s(key: ByteString, bytes: Uint8Array, count: number): Int32Array {
  if (bytes.length < count) throw tooFew(key, count);
  // Numbers below 128 take one byte each.
  if (bytes.length === count && isAscii(bytes)) return new Int32Array(bytes);
  const cursor = new Cursor(bytes, `the ${key} series`);
  const values = new Int32Array(count);
  for (let index = 0; index < count; index++) values[index] = cursor.itf8();
  if (cursor.left > 0) throw tooMany(key);
  return values;
}

function readFixedBits(bits: Uint8Array, code: { offset: number; width: number }, count: number): Int32Array {
  const values = new Int32Array(count);
  for (let index = 0, at = 0; index < count; index++) {
    let value = 0;
    for (const end = at + code.width; at < end; at++) value = (value << 1) | ((bits[at >>> 3] >>> (~at & 7)) & 1);
    values[index] = value - code.offset;
  }
  return values;
}

function split(key: ByteString, bytes: Uint8Array, stop: number, count: number): ByteArrays {
  if (bytes.length < count) throw tooFew(key, count);
  const [starts, ends] = [new Int32Array(count), new Int32Array(count)];
  const view = viewOf(bytes);
  let at = 0;
  for (let index = 0; index < count; index++) {
    starts[index] = at;
    at = (ends[index] = nextStop(view, at, stop)) + 1;
  }
  if (at > bytes.length) throw tooFew(key, count);
  if (at < bytes.length) throw tooMany(key);
  return { bytes, starts, ends };
}

/** Finds the next stop byte, or else the end. It tests four bytes at a time, which beats indexOf on short values. */
function nextStop(view: DataView, from: number, stop: number): number {
  const length = view.byteLength;
  const stops = Math.imul(stop, 0x01010101);
  let at = from;
  for (; at + 4 <= length; at += 4) {
    const differences = view.getInt32(at, true) ^ stops;
    const zeroBytes = (differences - 0x01010101) & ~differences & 0x80808080;
    if (zeroBytes !== 0) return at + ((31 - Math.clz32(zeroBytes & -zeroBytes)) >>> 3);
  }
  while (at < length && view.getUint8(at) !== stop) at++;
  return at;
}

function checkCount(key: ByteString, count: number): void {
  if (count * Int32Array.BYTES_PER_ELEMENT > LIMITS.cramBlockBytes) throw pastLimit(`${key} has ${count} values`);
}

function tooFew(key: ByteString, count: number): CramFault {
  return new CramFault(`the ${key} series of a slice holds fewer than the ${count} values that its records need`);
}

function tooMany(key: ByteString): NeedsDecoding {
  return new NeedsDecoding(`its ${key} series holds more values than its records use`);
}

function unreadable(key: ByteString, encoding: SeriesEncoding): NeedsDecoding {
  const inCore = blocksOf(encoding).includes(CORE);
  return new NeedsDecoding(`its ${key} series ${inCore ? 'is in the core block' : 'has an unusual encoding'}`);
}
