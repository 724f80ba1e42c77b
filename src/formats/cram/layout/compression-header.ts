import { type ByteString, byteStringAt } from '../../../base/support/bytes.js';
import { quote } from '../../../base/support/wording.js';
import { CramFault, NeedsDecoding } from '../faults.js';
import { Cursor, itf8s, sized } from './cursor.js';
import { blocksOf, type SeriesEncoding, readEncoding } from './encodings.js';

/*
 *     three maps, each: size | count | a key and a value for each entry
 *         the preservation map and the data series encodings have keys of two letters;
 *         the tag encodings have keys that are numbers made of the tag's two letters and its type
 */

/** A map's values stay bytes, so that those which we do not change are written as they were read. */
export type MapEntries = ReadonlyMap<ByteString, Uint8Array>;

interface ParsedEncodings {
  readonly encodings: ReadonlyMap<ByteString, SeriesEncoding>;
  readonly blockUses: readonly number[];
}

const PRESERVED_SIZES: Partial<Record<string, number>> = { RN: 1, AP: 1, RR: 1, SM: 5 };
const TAG_KEY_BYTES = 3;

/** The compression header, which describes how a container's records are stored. */
export class CompressionHeader {
  private parsed: ParsedEncodings | undefined;

  constructor(
    readonly preserved: MapEntries,
    /** The encodings of the data series, with keys such as `RG`. */
    readonly series: MapEntries,
    /** The encodings of the tags, with keys such as `RGZ`. */
    readonly tags: MapEntries,
  ) {}

  static read(content: Uint8Array): CompressionHeader {
    const cursor = new Cursor(content, 'the compression header');
    return new CompressionHeader(
      readMap(cursor, readLetters, skipPreserved),
      readMap(cursor, readLetters, skipEncoding),
      readMap(cursor, readTagKey, skipEncoding),
    );
  }

  get storesNames(): boolean {
    return this.preserved.get('RN')?.[0] !== 0;
  }

  get needsReference(): boolean {
    return this.preserved.get('RR')?.[0] !== 0;
  }

  /** Whether each position is stored as the difference from the previous one (AP delta). */
  get storesDistances(): boolean {
    return this.preserved.get('AP')?.[0] !== 0;
  }

  /** The tag dictionary. A record's value in the TL series selects one of these lists. */
  get tagLists(): ByteString[][] {
    const entry = this.preserved.get('TD');
    if (!entry) return [];
    const text = textOf(new Cursor(entry, 'the tag dictionary').sized()).replace(/\0$/, '');
    return text.split('\0').map((list) => list.match(/.{1,3}/gs) ?? []);
  }

  /** The encoding of a data series or a tag. */
  encodingOf(key: ByteString): SeriesEncoding {
    return this.parse().encodings.get(key) ?? { kind: 'absent' };
  }

  /** One content ID for each use that an encoding makes of a block. */
  blockUses(): readonly number[] {
    return this.parse().blockUses;
  }

  withSeries(key: ByteString, encoding: Uint8Array): CompressionHeader {
    return new CompressionHeader(this.preserved, new Map(this.series).set(key, encoding), this.tags);
  }

  /** The lists keep their numbers, so the TL series stays valid. */
  withoutTag(key: ByteString): CompressionHeader {
    const lists = this.tagLists.map((list) => `${list.filter((tag) => tag !== key).join('')}\0`);
    const preserved = new Map(this.preserved).set('TD', sized(bytesOf(lists.join(''))));
    return new CompressionHeader(preserved, this.series, new Map([...this.tags].filter(([tag]) => tag !== key)));
  }

  encode(): Uint8Array {
    return Buffer.concat([
      encodeMap(this.preserved, bytesOf),
      encodeMap(this.series, bytesOf),
      encodeMap(this.tags, (key) => itf8s([bytesOf(key).readUIntBE(0, TAG_KEY_BYTES)])),
    ]);
  }

  /** Encodings are parsed on first use, because a header that is only written does not need them. */
  private parse(): ParsedEncodings {
    if (this.parsed) return this.parsed;
    const encodings = new Map<ByteString, SeriesEncoding>();
    for (const entries of [this.series, this.tags]) {
      entries.forEach((bytes, key) => encodings.set(key, readEncoding(new Cursor(bytes, 'an encoding'))));
    }
    return (this.parsed = { encodings, blockUses: [...encodings.values()].flatMap(blocksOf) });
  }
}

function readMap(
  outer: Cursor,
  readKey: (cursor: Cursor) => ByteString,
  skipValue: (cursor: Cursor, key: ByteString) => void,
): MapEntries {
  const cursor = new Cursor(outer.sized(), 'a map in the compression header');
  const entries = new Map<ByteString, Uint8Array>();
  for (let left = cursor.size(); left > 0; left--) {
    const key = readKey(cursor);
    if (entries.has(key)) throw new NeedsDecoding(`a compression header has ${quote(key)} twice`);
    const start = cursor.at;
    skipValue(cursor, key);
    entries.set(key, cursor.since(start));
  }
  return entries;
}

function encodeMap(entries: MapEntries, encodeKey: (key: ByteString) => Uint8Array): Uint8Array {
  const parts = [...entries].flatMap(([key, value]) => [encodeKey(key), value]);
  return sized(Buffer.concat([itf8s([entries.size]), ...parts]));
}

function readLetters(cursor: Cursor): ByteString {
  return textOf(cursor.take(2));
}

function readTagKey(cursor: Cursor): ByteString {
  const key = cursor.itf8();
  if (key >>> (8 * TAG_KEY_BYTES) !== 0) throw new CramFault(`the compression header gives ${key} as a tag's key`);
  return textOf(Uint8Array.of(key >>> 16, key >>> 8, key));
}

function skipPreserved(cursor: Cursor, key: ByteString): void {
  const size = key === 'TD' ? cursor.size() : PRESERVED_SIZES[key];
  if (size === undefined) throw new NeedsDecoding(`a compression header has the unknown setting ${quote(key)}`);
  cursor.take(size);
}

function skipEncoding(cursor: Cursor): void {
  cursor.itf8();
  cursor.sized();
}

function textOf(bytes: Uint8Array): ByteString {
  return byteStringAt(bytes, 0, bytes.length);
}

function bytesOf(text: ByteString): Buffer {
  return Buffer.from(text, 'latin1');
}
