import type { ByteSource } from '../../../base/io/sources/byte-source.js';
import type { FileSource } from '../../../base/io/sources/file-source.js';
import { returnBuffer, takeBuffer } from '../../../base/support/buffer-pool.js';
import { ByteBuilder } from '../../../base/support/bytes.js';
import { MergeBamError } from '../../../base/support/errors.js';
import { SIZES } from '../../../base/support/sizes.js';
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
  readonly records: number;
}

export interface UnreadContainer {
  readonly offset: number;
  readonly header: ContainerHeader;
  readonly bytes: Uint8Array;
}

/** Enough for the header of any container. */
const LARGEST_HEADER = 2 ** 20;

/** Splits a CRAM 3 file into containers. Memory grows with the bytes read, never with a length that the file states. */
export class ContainerReader {
  /** Whether the last container read was an EOF marker. Markers are skipped, also in the middle of a file. */
  isAtMarker = false;

  /** `source` is at the start of a container. */
  constructor(private readonly source: ByteSource) {}

  /**
   * Reads the containers for one job, or `wanted` containers if that many follow. It stops before a container that
   * `accepts` rejects. Returns undefined if there is no container to read.
   */
  async next(wanted?: number, accepts?: (header: ContainerHeader) => boolean): Promise<ContainerRun | undefined> {
    const buffer = new ByteBuilder(takeBuffer(SIZES.containerJobBytes));
    let [end, count, records] = [0, 0, 0];
    try {
      while (count !== wanted) {
        const whole = wholeContainerAt(buffer.contents().subarray(end));
        if (!whole) {
          if (count > 0 && wanted === undefined) break;
          if (await this.extend(buffer)) continue;
          if (buffer.length === end) break;
          throw truncated('the file ends inside this container');
        }
        const { header, size } = whole;
        if (EOF_MARKER.equals(buffer.bytes.subarray(end, end + size))) {
          if (count > 0) break;
          this.isAtMarker = true;
          buffer.bytes.copyWithin(0, size, buffer.length);
          buffer.length -= size;
          continue;
        }
        if (accepts && !accepts(header)) break;
        this.isAtMarker = false;
        end += size;
        count++;
        records += header.records;
      }
    } catch (error) {
      throw placed(error, this.source.name, this.source.position - buffer.length + end);
    }
    this.source.unread(buffer.contents().subarray(end));
    if (buffer.length === 0) returnBuffer(buffer.bytes);
    if (count === 0) return undefined;
    return { offset: this.source.position - end, bytes: buffer.bytes.subarray(0, end), count, records };
  }

  private async extend(buffer: ByteBuilder): Promise<boolean> {
    buffer.reserve(SIZES.containerJobBytes);
    const length = await this.source.read(
      buffer.bytes.subarray(buffer.length, buffer.length + SIZES.containerJobBytes),
    );
    buffer.length += length;
    return length > 0;
  }
}

export function containersAt(source: FileSource, offset: number): ContainerReader {
  source.position = offset;
  return new ContainerReader(source);
}

/** The containers of a run, each with its offset in the file. */
export function* containersOf({ bytes, offset }: Pick<ContainerRun, 'bytes' | 'offset'>): Generator<UnreadContainer> {
  for (const cursor = new Cursor(bytes, 'its header'); cursor.left > 0;) {
    const start = cursor.at;
    const header = readContainerHeader(cursor);
    cursor.take(header.bodySize);
    yield { offset: offset + start, header, bytes: cursor.since(start) };
  }
}

export async function endsInEofMarker(source: FileSource): Promise<boolean> {
  const end = new Uint8Array(EOF_MARKER.length);
  await source.readAt(end, Math.max(0, source.size - end.length));
  return EOF_MARKER.equals(end);
}

export async function requireEofMarker(source: FileSource): Promise<void> {
  if (await endsInEofMarker(source)) return;
  const remedy = 'Get a new copy of it. If you know that it is complete, use --ignoreEOF.';
  throw new MergeBamError('TRUNCATED', `${source.name}: the CRAM EOF marker is missing, so it is truncated. ${remedy}`);
}

/** The header and size of the container that `bytes` start with, or undefined if they do not hold all of it. */
function wholeContainerAt(bytes: Uint8Array): { header: ContainerHeader; size: number } | undefined {
  const cursor = new Cursor(bytes.subarray(0, LARGEST_HEADER), 'its header');
  const read = (): ContainerHeader => readContainerHeader(cursor);
  const header = bytes.length < LARGEST_HEADER ? unlessOverrun(read) : read();
  if (!header || cursor.at + header.bodySize > bytes.length) return undefined;
  return { header, size: cursor.at + header.bodySize };
}
