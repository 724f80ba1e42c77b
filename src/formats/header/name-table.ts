import { ByteBuilder, type ByteString, byteStringAt, viewOf } from '../../base/support/bytes.js';

/** The data of a NameTable in shared memory, so that it can be sent to any thread without a copy. */
export interface SharedNames {
  readonly bytes: Uint8Array;
  readonly starts: Int32Array;
  readonly slots: Int32Array;
}

export const NOT_FOUND = -1;

/** A hash table that gives names consecutive IDs from 0. A name is looked up as bytes, without making a string. */
export class NameTable {
  size = 0;
  private readonly text: ByteBuilder;
  /** Name `id` is the text from `starts[id]` to `starts[id + 1]`. */
  private starts: Int32Array;
  /** Open addressing: each slot holds an ID plus one, or 0. */
  private slots: Int32Array;

  /** A table made from shared names is read-only. */
  constructor(shared?: SharedNames) {
    this.text = new ByteBuilder(shared?.bytes);
    this.starts = shared?.starts ?? new Int32Array(9);
    this.slots = shared?.slots ?? new Int32Array(16);
    if (shared) this.size = shared.starts.length - 1;
  }

  /** The ID of the name that `view` holds from `start` to `end`, or NOT_FOUND. */
  find(view: DataView, start: number, end: number): number {
    return this.slots[this.slotOf(view, start, end)] - 1;
  }

  /** Like `find`, but a name that is not in the table is added with the next ID. */
  intern(view: DataView, start: number, end: number): number {
    const slot = this.slotOf(view, start, end);
    if (this.slots[slot] !== 0) return this.slots[slot] - 1;
    this.text.append(new Uint8Array(view.buffer, view.byteOffset + start, end - start));
    this.starts[++this.size] = this.text.length;
    this.slots[slot] = this.size;
    if (this.size * 2 >= this.slots.length) this.grow();
    return this.size - 1;
  }

  idOf(name: ByteString): number {
    return this.find(viewOf(Buffer.from(name, 'latin1')), 0, name.length);
  }

  add(name: ByteString): number {
    return this.intern(viewOf(Buffer.from(name, 'latin1')), 0, name.length);
  }

  nameOf(id: number): ByteString {
    return byteStringAt(this.text.bytes, this.starts[id], this.starts[id + 1]);
  }

  share(): SharedNames {
    const bytes = new Uint8Array(new SharedArrayBuffer(this.text.length));
    bytes.set(this.text.contents());
    return { bytes, starts: sharedInts(this.starts.subarray(0, this.size + 1)), slots: sharedInts(this.slots) };
  }

  private slotOf(view: DataView, start: number, end: number): number {
    const mask = this.slots.length - 1;
    let slot = hash(view, start, end) & mask;
    while (this.slots[slot] !== 0 && !this.holds(this.slots[slot] - 1, view, start, end)) slot = (slot + 1) & mask;
    return slot;
  }

  private holds(id: number, view: DataView, start: number, end: number): boolean {
    let own = this.starts[id];
    if (this.starts[id + 1] - own !== end - start) return false;
    const text = this.text.view;
    let at = start;
    for (; at + 4 <= end; at += 4, own += 4) if (view.getInt32(at, true) !== text.getInt32(own, true)) return false;
    for (; at < end; at++, own++) if (view.getUint8(at) !== text.getUint8(own)) return false;
    return true;
  }

  private grow(): void {
    const starts = new Int32Array(this.slots.length + 1);
    starts.set(this.starts);
    this.starts = starts;
    this.slots = new Int32Array(this.slots.length * 2);
    for (let id = 0; id < this.size; id++) this.slots[this.slotOf(this.text.view, starts[id], starts[id + 1])] = id + 1;
  }
}

export function sharedInts(values: ArrayLike<number>): Int32Array {
  const shared = new Int32Array(new SharedArrayBuffer(values.length * 4));
  shared.set(values);
  return shared;
}

function hash(view: DataView, start: number, end: number): number {
  let state = 0;
  let at = start;
  for (; at + 4 <= end; at += 4) state = Math.imul(state ^ (state >>> 15) ^ view.getInt32(at, true), 0x9e3779b1);
  for (; at < end; at++) state = Math.imul(state ^ (state >>> 15) ^ view.getUint8(at), 0x9e3779b1);
  return Math.imul(state ^ (state >>> 16), 0x85ebca6b) >>> 7;
}
