import type { ByteSource } from '../../../base/io/sources/byte-source.js';
import { takeBuffer } from '../../../base/support/buffer-pool.js';
import { ByteBuilder } from '../../../base/support/bytes.js';
import { placed, truncated } from '../faults.js';
import { type ContainerHeader, EOF_MARKER, readContainerHeader } from './container.js';
import { Cursor, unlessOverrun } from './cursor.js';

/** Consecutive whole containers. */
export interface ContainerRun {
  /** The file offset of the first container. */
  readonly offset: number;
  /** Nothing else uses the underlying buffer, so it can be transferred to a thread. */
  readonly bytes: Uint8Array;
  readonly count: number;
}

export interface UnreadContainer {
  readonly offset: number;
  readonly header: ContainerHeader;
  readonly bytes: Uint8Array;
}

/** Enough for a whole container of short reads, and for the header of any container. */
const READ_SIZE = 2 ** 20;

/** Splits a CRAM 3 file into containers. Memory grows with the bytes read, never with a length that the file states. */
export class ContainerReader {
  /** Whether the last container read was an EOF marker. Markers are skipped, also in the middle of a file. */
  isAtMarker = false;

  /** `source` is at the start of a container. */
  constructor(private readonly source: ByteSource) {}

  /** Reads about 1 MiB of containers, or `wanted` containers if that many follow. Undefined at the end. */
  async next(wanted?: number): Promise<ContainerRun | undefined> {
    const buffer = new ByteBuilder(takeBuffer(READ_SIZE));
    let [end, count] = [0, 0];
    try {
      while (count !== wanted) {
        const size = sizeOfContainer(buffer.contents().subarray(end));
        if (size === undefined) {
          if (count > 0 && wanted === undefined) break;
          if (await this.extend(buffer)) continue;
          if (buffer.length === end) break;
          throw truncated('the file ends inside this container');
        }
        if (EOF_MARKER.equals(buffer.bytes.subarray(end, end + size))) {
          if (count > 0) break;
          this.isAtMarker = true;
          buffer.bytes.copyWithin(0, size, buffer.length);
          buffer.length -= size;
          continue;
        }
        this.isAtMarker = false;
        end += size;
        count++;
      }
    } catch (error) {
      throw placed(error, this.source.name, this.source.position - buffer.length + end);
    }
    this.source.unread(buffer.contents().subarray(end));
    return count > 0 ? { offset: this.source.position - end, bytes: buffer.bytes.subarray(0, end), count } : undefined;
  }

  private async extend(buffer: ByteBuilder): Promise<boolean> {
    buffer.reserve(READ_SIZE);
    const length = await this.source.read(buffer.bytes.subarray(buffer.length, buffer.length + READ_SIZE));
    buffer.length += length;
    return length > 0;
  }
}

/** The containers of a run, each with its offset in the file. */
export function* containersOf({ bytes, offset }: Omit<ContainerRun, 'count'>): Generator<UnreadContainer> {
  for (const cursor = new Cursor(bytes, 'its header'); cursor.left > 0;) {
    const start = cursor.at;
    const header = readContainerHeader(cursor);
    cursor.take(header.bodySize);
    yield { offset: offset + start, header, bytes: cursor.since(start) };
  }
}

/** The size of the container that `bytes` start with, or undefined if they do not hold all of it. */
function sizeOfContainer(bytes: Uint8Array): number | undefined {
  const cursor = new Cursor(bytes.subarray(0, READ_SIZE), 'its header');
  const read = (): number => readContainerHeader(cursor).bodySize + cursor.at;
  const size = bytes.length < READ_SIZE ? unlessOverrun(read) : read();
  return size !== undefined && size <= bytes.length ? size : undefined;
}
