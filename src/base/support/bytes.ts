export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** The same memory with Buffer's methods. */
export function bufferOf(bytes: ArrayBufferView): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/**
 * A string with one character for each byte. Header lines and names are held this way, so that
 * they pass through unchanged whatever their encoding.
 */
export type ByteString = string;

export function byteStringAt(bytes: ArrayBufferView, start: number, end: number): ByteString {
  return bufferOf(bytes).toString('latin1', start, end);
}

const NON_ASCII = /[\u0080-\uffff]/;

export function toByteString(text: string): ByteString {
  return NON_ASCII.test(text) ? Buffer.from(text, 'utf8').toString('latin1') : text;
}

export function fromByteString(bytes: ByteString): string {
  return NON_ASCII.test(bytes) ? Buffer.from(bytes, 'latin1').toString('utf8') : bytes;
}

/** From this size on, `fill` copies shared memory. There `set` goes byte by byte, and takes 20 times as long. */
const LONG_COPY = 2048;

/** Copies `source` into `target` from offset `at` on. Either may be shared memory. */
export function copyBytes(source: Uint8Array, target: Uint8Array, at: number): void {
  if (source.length < LONG_COPY || (isUnshared(source) && isUnshared(target))) target.set(source, at);
  else bufferOf(target).fill(source, at, at + source.length);
}

function isUnshared({ buffer }: Uint8Array): boolean {
  return buffer instanceof ArrayBuffer;
}

/** A growable byte array. Hot loops call `reserve` once, write to `bytes` or `view`, then set `length`. */
export class ByteBuilder {
  view: DataView;
  length = 0;

  constructor(public bytes: Uint8Array = new Uint8Array(256)) {
    this.view = viewOf(bytes);
  }

  /** Makes room for `extra` more bytes. May replace `bytes` and `view`. */
  reserve(extra: number): void {
    if (this.length + extra <= this.bytes.length) return;
    const larger = new Uint8Array(Math.max(this.length + extra, Math.ceil(this.bytes.length * 1.5)));
    larger.set(this.contents());
    this.bytes = larger;
    this.view = viewOf(larger);
  }

  append(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    copyBytes(bytes, this.bytes, this.length);
    this.length += bytes.length;
  }

  appendText(text: ByteString): void {
    this.reserve(text.length);
    this.length += bufferOf(this.bytes).write(text, this.length, 'latin1');
  }

  appendUint32(value: number): void {
    this.reserve(4);
    this.view.setUint32(this.length, value, true);
    this.length += 4;
  }

  appendUint64(value: bigint): void {
    this.reserve(8);
    this.view.setBigUint64(this.length, value, true);
    this.length += 8;
  }

  contents(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  }
}
