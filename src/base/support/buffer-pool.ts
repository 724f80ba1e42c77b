import { MessageChannel, type MessagePort } from 'node:worker_threads';

/**
 * Large buffers are used again rather than left to the garbage collector, which frees them so late
 * that peak memory would double.
 */
const spares: ArrayBuffer[] = [];
let spareBytes = 0;
const MOST_SPARE_BYTES = 32 * 2 ** 20;
const SMALLEST_KEPT = 8192;
const LARGEST_KEPT = 4 * 2 ** 20;

/** Returns at least `size` bytes, not cleared. The caller owns the buffer, and may transfer it to a thread. */
export function takeBuffer(size: number): Uint8Array {
  const fitting = spares.findLastIndex((spare) => spare.byteLength >= size && spare.byteLength <= size * 1.5);
  if (fitting >= 0) return new Uint8Array(removeSpare(fitting));
  // A little slack lets the buffer serve the next request, which is seldom the same size.
  return new Uint8Array(size + (size >>> 4));
}

/** Returns the whole buffer behind `bytes` to the pool. The caller must not use it afterwards. */
export function returnBuffer(bytes: Uint8Array | undefined): void {
  // A Buffer may be part of the memory that Node shares among small Buffers.
  const buffer = Buffer.isBuffer(bytes) ? undefined : bytes?.buffer;
  if (!(buffer instanceof ArrayBuffer) || buffer.byteLength < SMALLEST_KEPT || buffer.byteLength > LARGEST_KEPT) return;
  spares.push(buffer);
  spareBytes += buffer.byteLength;
  while (spareBytes > MOST_SPARE_BYTES) removeSpare(0);
}

let closedPort: MessagePort | undefined;

/** Frees the underlying buffer immediately. Streams allocate a new one for every piece that they deliver. */
export function freeBuffer({ buffer, byteLength }: Pick<Uint8Array, 'buffer' | 'byteLength'>): void {
  // Small Buffers are parts of one underlying buffer, which must not be freed. Its size depends on the version of Node.
  if (!(buffer instanceof ArrayBuffer) || byteLength < buffer.byteLength || byteLength <= SMALLEST_KEPT) return;
  if (!closedPort) (closedPort = new MessageChannel().port1).close();
  // In Node 20, the only way to free a buffer is to transfer it to a closed port.
  closedPort.postMessage(undefined, [buffer]);
}

export function dropSpareBuffers(): void {
  for (const buffer of spares.splice(0)) freeBuffer({ buffer, byteLength: buffer.byteLength });
  spareBytes = 0;
}

function removeSpare(index: number): ArrayBuffer {
  const [spare] = spares.splice(index, 1);
  spareBytes -= spare.byteLength;
  return spare;
}

const LARGEST_REUSED = 16 * 2 ** 20;

/** Memory that the jobs of one thread use in turn. What it gives is valid until the next call, and may hold anything. */
export class ReusedMemory {
  private buffer = new ArrayBuffer(0);

  bytes(size: number): Uint8Array {
    // One huge job must not leave its memory behind.
    if (size > LARGEST_REUSED) return new Uint8Array(size);
    if (this.buffer.byteLength < size) this.buffer = new ArrayBuffer(size + (size >>> 2));
    return new Uint8Array(this.buffer, 0, size);
  }

  words(count: number): Int32Array {
    return new Int32Array(this.bytes(4 * count).buffer, 0, count);
  }
}
