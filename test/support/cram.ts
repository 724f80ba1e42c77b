// A small CRAM writer for unmapped reads that shares no code with the product. It stores things in ways that
// samtools does not, and lets a test damage any part before its CRC is taken.
import { gzipSync } from 'node:zlib';

const EOF_MARKER = Buffer.from('0f000000ffffffff0fe0454f4600000000010005bdd94f0001000606010001000100ee63014b', 'hex');
const [GROUPS, NAMES, NAME_LENGTHS, TAG_LISTS, GROUP_TAGS, BASES] = [1, 2, 3, 4, 5, 6];
/** The content IDs of the series that only containers with placed reads store. */
const PLACES = { BF: 7, RI: 8, AP: 9, NS: 10 };

const join = (...parts) => Buffer.concat(parts.flat(Infinity).map((part) => Buffer.from(part, 'latin1')));
const int32 = (value) => Buffer.from(Int32Array.of(value).buffer);
const withCrc = (bytes) => join(bytes, gzipSync(bytes, { level: 0 }).subarray(-8, -4));

/** A value that does not fit one byte takes the longest form. */
function itf8(...values) {
  const long = (value) => Buffer.of(0xf0 | (value >>> 28), value >>> 20, value >>> 12, value >>> 4, value & 15);
  return join(values.map((value) => (value >>> 7 === 0 ? Buffer.of(value) : long(value))));
}

const sized = (...parts) => join(itf8(join(parts).length), parts);
const map = (entries) => sized(itf8(entries.length), entries);
const constant = (value) => join(itf8(3), sized(itf8(1, value, 1, 0)));
const external = (id) => join(itf8(1), sized(itf8(id)));
const stopByte = (stop, id) => join(itf8(5), sized(stop, itf8(id)));

const isPlaced = ({ contig = -1 }) => contig >= 0;

/** The contig, start and span for the header of a slice or a container. */
function placeOf(reads) {
  const contigs = new Set(reads.map(({ contig = -1 }) => contig));
  if (contigs.size > 1) return [-2, 0, 0];
  if (!reads.some(isPlaced)) return [-1, 0, 0];
  const positions = reads.map(({ position }) => position);
  return [reads[0].contig, Math.min(...positions), Math.max(...positions) - Math.min(...positions) + 1];
}

/** Positions are stored as differences, also where they are not sorted. */
function placeSeries(reads) {
  const [contig, start] = placeOf(reads);
  const positions = reads.map(({ position = 0 }) => position);
  return [
    [PLACES.BF, itf8(...reads.map(({ reverse, mate }) => 4 | (reverse ? 16 : 0) | (mate === undefined ? 0 : 1)))],
    [PLACES.RI, contig === -2 ? itf8(...reads.map((read) => read.contig ?? -1)) : ''],
    [PLACES.AP, itf8(...positions.map((position, at) => position - (positions[at - 1] ?? start)))],
    [PLACES.NS, itf8(...reads.map(({ mate = -1 }) => mate))],
  ];
}

/**
 * `containers` holds slices, which hold reads: `{ name, group }` with the number of an @RG line, or `{ name, tag }`.
 * A placed read also has `contig` and `position`, and perhaps `reverse`, and the contig of its `mate`.
 * `groups` is `external`, `core` or `shared` (with the TL series), `names` is `stop` or `length`, and `tamper(part, bytes)` gives other bytes.
 */
export function buildCram(headerLines, containers, options = {}) {
  const { groups = 'external', names = 'stop', tamper = (_part, bytes) => bytes } = options;
  const block = (part, type, id, plain) => {
    const content = tamper(part, plain);
    const packed = id === NAMES ? gzipSync(content) : content;
    const fields = join(Buffer.of(id === NAMES ? 1 : 0, type), itf8(id, packed.length, content.length));
    return withCrc(join(tamper('block header', fields), packed));
  };
  const container = (reads, blocks, landmarks) => {
    const fields = join(
      itf8(...placeOf(reads), reads.length, 0, 0, blocks.flat().length),
      itf8(landmarks.length, ...landmarks),
    );
    return join(withCrc(tamper('container header', join(int32(join(blocks).length), fields))), blocks);
  };
  const slice = (reads, hasPlaces) => {
    const numbers = reads.map(({ group = -1 }) => group);
    const lists = reads.map(({ tag }) => Number(tag !== undefined));
    const stored = { external: numbers, core: [], shared: numbers.flatMap((number, at) => [number, lists[at]]) };
    const contents = [
      [GROUPS, itf8(...stored[groups])],
      [NAMES, reads.map(({ name }) => (names === 'stop' ? `${name}\t` : name))],
      [NAME_LENGTHS, names === 'stop' ? '' : itf8(...reads.map(({ name }) => name.length))],
      [TAG_LISTS, groups === 'shared' ? '' : itf8(...lists)],
      [GROUP_TAGS, reads.map(({ tag }) => (tag === undefined ? '' : `${tag}\0\t`))],
      [BASES, 'ACGT'.repeat(reads.length)],
      ...(hasPlaces ? placeSeries(reads) : []),
    ];
    const ids = contents.map(([id]) => id);
    const header = join(
      itf8(...placeOf(reads), reads.length, 0, ids.length + 1, ids.length, ...ids, -1),
      Buffer.alloc(16),
    );
    return [
      block('slice header', 2, 0, header),
      block('core', 5, 0, Buffer.from(groups === 'core' ? numbers.map((number) => number + 1) : [])),
      ...contents.map(([id, content]) => block(id === GROUPS ? 'groups' : 'data', 4, id, join(content))),
    ];
  };
  const recordsOf = (slices) => {
    const hasTags = slices.flat().some(({ tag }) => tag !== undefined);
    const constants = { BF: 4, CF: 2, RL: 4, AP: 0, MF: 0, NS: -1, NP: 0, TS: 0 };
    const hasPlaces = slices.flat().some(isPlaced);
    const places = Object.entries(hasPlaces ? PLACES : {}).map(([key, id]) => [key, external(id)]);
    const compression = join(
      map(['RN\x01', 'AP\x01', 'RR\x00', 'SM\x1b\x1b\x1b\x1b\x1b', ['TD', sized(hasTags ? '\0RGZ\0' : '\0')]]),
      map([
        ...new Map([...Object.entries(constants).map(([key, value]) => [key, constant(value)]), ...places]),
        ['RG', groups === 'core' ? join(itf8(6), sized(itf8(1, 8))) : external(GROUPS)],
        ['RN', names === 'stop' ? stopByte('\t', NAMES) : [itf8(4), sized(external(NAME_LENGTHS), external(NAMES))]],
        ['TL', external(groups === 'shared' ? GROUPS : TAG_LISTS)],
        ['BA', external(BASES)],
      ]),
      map(hasTags ? [['\xe0RGZ', stopByte('\t', GROUP_TAGS)]] : []),
    );
    const blocks = [block('compression header', 1, 0, compression), ...slices.map((reads) => slice(reads, hasPlaces))];
    const landmarks = slices.map((_, index) => join(blocks.slice(0, index + 1)).length);
    return container(slices.flat(), blocks, landmarks);
  };
  if (options.hasHeader === false) return join(containers.map(recordsOf), EOF_MARKER);
  const text = join(headerLines.map((line) => `${line}\n`));
  const header = container([], [block('header', 0, 0, join(int32(text.length), text))], []);
  return join('CRAM\x03\x00', Buffer.alloc(20), header, containers.map(recordsOf), EOF_MARKER);
}
