/** Bytes to read from start to end. */
export interface ByteSource {
  /** Its name in messages. */
  readonly name: string;
  /** How many bytes have been read and not put back. */
  readonly position: number;
  /** Fills `target` completely, except at the end of the data, so that chunks never depend on timing. */
  read(target: Uint8Array): Promise<number>;
  /** Puts back the last bytes that were read. */
  unread(bytes: Uint8Array): void;
  close(): Promise<void>;
}

/** Up to `count` bytes from the current position, which stays where it is. */
export async function peek(source: ByteSource, count: number): Promise<Uint8Array> {
  const target = new Uint8Array(count);
  const bytes = target.subarray(0, await source.read(target));
  source.unread(bytes);
  return bytes;
}

export async function* piecesOf(source: ByteSource, size = 65536): AsyncGenerator<Uint8Array> {
  for (;;) {
    const target = new Uint8Array(size);
    const length = await source.read(target);
    if (length === 0) return;
    yield target.subarray(0, length);
  }
}
