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

/** At least `size` bytes with any contents. The buffer is the taker's alone, so it can be moved to a thread. */
export function takeBuffer(size: number): Uint8Array {
  const fitting = spares.findLastIndex((spare) => spare.byteLength >= size && spare.byteLength <= size * 1.5);
  if (fitting >= 0) return new Uint8Array(removeSpare(fitting));
  // A little slack lets the buffer serve the next request, which is seldom the same size.
  return new Uint8Array(size + (size >>> 4));
}

/** Gives up the whole buffer behind `bytes`. */
export function returnBuffer(bytes: Uint8Array | undefined): void {
  const buffer = bytes?.buffer;
  if (!(buffer instanceof ArrayBuffer) || buffer.byteLength < SMALLEST_KEPT || buffer.byteLength > LARGEST_KEPT) return;
  spares.push(buffer);
  spareBytes += buffer.byteLength;
  while (spareBytes > MOST_SPARE_BYTES) removeSpare(0);
}

let closedPort: MessagePort | undefined;

/** Frees at once the buffer behind `bytes`, for those that a stream makes anew for each piece. */
export function freeBuffer({ buffer }: Uint8Array): void {
  // Node cuts small pieces from a buffer that they share.
  if (!(buffer instanceof ArrayBuffer) || buffer.byteLength <= Buffer.poolSize) return;
  if (!closedPort) (closedPort = new MessageChannel().port1).close();
  // Node 20 has no other way to let go of one than to send it nowhere.
  closedPort.postMessage(undefined, [buffer]);
}

export function dropSpareBuffers(): void {
  spares.length = spareBytes = 0;
}

function removeSpare(index: number): ArrayBuffer {
  const [spare] = spares.splice(index, 1);
  spareBytes -= spare.byteLength;
  return spare;
}
