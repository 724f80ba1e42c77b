import { gunzipSync, gzipSync } from 'node:zlib';

/* BGZF and BAM by hand, apart from the product's code. */

export const EOF_MARKER = Buffer.from('1f8b08040000000000ff0600424302001b0003000000000000000000', 'hex');

export function int32(...values) {
  return Buffer.from(Int32Array.from(values).buffer);
}

/** Cuts blocks with no regard for records. */
export function packBlocks(contents, blockSize = 60_000, level = 6) {
  const blocks = [];
  for (let start = 0; start < contents.length; start += blockSize) {
    const piece = contents.subarray(start, start + blockSize);
    const block = Buffer.concat([EOF_MARKER.subarray(0, 18), gzipSync(piece, { level }).subarray(10)]);
    block.writeUInt16LE(block.length - 1, 16);
    blocks.push(block);
  }
  return Buffer.concat([...blocks, EOF_MARKER]);
}

export function blocksOf(file) {
  const blocks = [];
  for (let at = 0; at < file.length; at += blocks.at(-1).length) {
    blocks.push(file.subarray(at, at + file.readUInt16LE(at + 16) + 1));
  }
  return blocks;
}

export function bamHeader(text, contigs) {
  const entries = Object.entries(contigs);
  const list = entries.flatMap(([name, length]) => [int32(name.length + 1), Buffer.from(`${name}\0`), int32(length)]);
  const bytes = Buffer.from(text);
  return Buffer.concat([Buffer.from('BAM\x01'), int32(bytes.length), bytes, int32(entries.length), ...list]);
}

/** A BAM file's header text, its whole header, and each of its records, as bytes. */
export function dissectBam(file) {
  const contents = gunzipSync(file);
  const textEnd = 8 + contents.readInt32LE(4);
  let at = textEnd + 4;
  for (let left = contents.readInt32LE(textEnd); left > 0; left--) at += 8 + contents.readInt32LE(at);
  const header = contents.subarray(0, at);
  const records = [];
  for (; at < contents.length; at += records.at(-1).length) {
    records.push(contents.subarray(at, at + 4 + contents.readInt32LE(at)));
  }
  return { text: contents.subarray(8, textEnd), header, records };
}
