// Replaces single data series of a container. All other blocks stay compressed and are not changed.
import { isAscii } from 'node:buffer';
import { constants, gzipSync } from 'node:zlib';
import { type ByteString, bufferOf } from '../../../base/support/bytes.js';
import { NeedsDecoding } from '../faults.js';
import { type Block, BlockType, makeBlock } from '../layout/block.js';
import type { CompressionHeader } from '../layout/compression-header.js';
import type { ContainerParts } from '../layout/container.js';
import { itf8s } from '../layout/cursor.js';
import { blocksOf, CORE, encodeConstant, encodeExternal } from '../layout/encodings.js';
import { withBlocks } from '../layout/slice.js';

/** The container with these integers, slice by slice, as its series `key`. */
export function withSeries(container: ContainerParts, key: ByteString, values: readonly Int32Array[]): ContainerParts {
  const { header, compression, slices } = container;
  const dropped = ownBlocksOf(compression, key);
  const first = values.find(({ length }) => length > 0)?.[0] ?? 0;
  const isConstant = values.every((each) => each.length === 0 || (each[0] === first && isUniform(each)));
  const id = unusedId(container);
  return {
    header,
    compression: compression.withSeries(key, isConstant ? encodeConstant(first) : encodeExternal(id)),
    slices: slices.map((slice, at) => withBlocks(slice, dropped, isConstant ? undefined : blockOf(id, values[at]))),
  };
}

/** The container without the tag `key`, such as `RGZ`. */
export function withoutTag({ header, compression, slices }: ContainerParts, key: ByteString): ContainerParts {
  const dropped = ownBlocksOf(compression, key);
  return {
    header,
    compression: compression.withoutTag(key),
    slices: slices.map((slice) => withBlocks(slice, dropped, undefined)),
  };
}

/** The content IDs of the blocks of a series or tag. Throws NeedsDecoding if they also hold other data. */
export function ownBlocksOf(compression: CompressionHeader, key: ByteString): number[] {
  const ids = blocksOf(compression.encodingOf(key));
  if (ids.includes(CORE)) throw new NeedsDecoding(`its ${key} series is in the core block`);
  if (compression.blockUses().filter((id) => ids.includes(id)).length > ids.length) {
    throw new NeedsDecoding(`its ${key} series shares a block with another series`);
  }
  return ids;
}

/** Whether all values are equal. */
export function isUniform(values: Int32Array): boolean {
  return bufferOf(values.subarray(1)).equals(bufferOf(values.subarray(0, -1)));
}

function blockOf(id: number, values: Int32Array): Block {
  const content = asSingleBytes(values) ?? itf8s(values);
  // Values alternate at random or come in long runs, so a search for repeats pays only for numbers of several bytes.
  const strategy = content.length === values.length ? constants.Z_RLE : constants.Z_DEFAULT_STRATEGY;
  return makeBlock(BlockType.External, id, content, gzipSync(content, { strategy }));
}

/** Encodes numbers from 0 to 127 as ITF8 without a JavaScript loop. Returns undefined if there are others. */
function asSingleBytes(values: Int32Array): Uint8Array | undefined {
  const bytes = new Uint8Array(values);
  return isAscii(bytes) && bufferOf(new Int32Array(bytes)).equals(bufferOf(values)) ? bytes : undefined;
}

function unusedId({ compression, slices }: ContainerParts): number {
  const inSlices = slices.flatMap(({ blocks, contentIds }) => [...blocks.map(({ id }) => id), ...contentIds]);
  const used = new Set([...compression.blockUses(), ...inSlices]);
  let id = 1;
  while (used.has(id)) id++;
  return id;
}
