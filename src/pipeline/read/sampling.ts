import { throwIfAborted } from '../../base/support/abort.js';
import { type ByteString, viewOf } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { BlockReader } from '../../formats/bgzf/block-reader.js';
import { blockSizeAt, inflatedSizeOf, LARGEST_BLOCK } from '../../formats/bgzf/block.js';
import { type Chunk, plainChunk } from '../../formats/bgzf/chunk.js';
import { decodeChunk } from './decode-chunk.js';
import { decodingOf, onlyCounting, type ReadSettings } from './read-settings.js';
import type { Input } from '../input/input.js';

/** A sample of this size holds a whole block, wherever it starts. */
const SAMPLE_BYTES = 2 * LARGEST_BLOCK;
const BYTES_FOR_EACH_SAMPLE = 8 * 2 ** 20;
const FEWEST_SAMPLES = 16;
const MOST_SAMPLES = 1024;

/**
 * Gives the @RG lines for the reads at some places of a file. The places are spread evenly from its first bytes to
 * its last, so a pipe gives none. Any fault is reported later, when the whole file is read.
 */
export async function sampleLines(
  input: Input,
  readSettings: ReadSettings,
  signal?: AbortSignal,
): Promise<Set<ByteString>> {
  const lines = new Set<ByteString>();
  const { file } = input;
  if (!file) return lines;
  const decoding = decodingOf(input, { ...onlyCounting(readSettings), order: 'none' });
  const first = file.position;
  const span = Math.max(0, file.size - first - LARGEST_BLOCK);
  const wanted = Math.max(FEWEST_SAMPLES, Math.min(MOST_SAMPLES, span / BYTES_FOR_EACH_SAMPLE));
  const steps = Math.ceil(Math.min(wanted, span / LARGEST_BLOCK));
  const window = new Uint8Array(SAMPLE_BYTES);
  for (let step = 0; step <= steps; step++) {
    throwIfAborted(signal);
    const offset = first + Math.floor((span * step) / (steps || 1));
    const bytes = window.subarray(0, await file.readAt(window, offset));
    // At the file's end, all blocks are taken: a small group may be the last.
    const chunk =
      input.chunks instanceof BlockReader
        ? blocksWithin(bytes, offset, step === steps)
        : plainChunk(bytes, offset, step === 0);
    try {
      if (chunk)
        for (const line of decodeChunk({ ...chunk, decoding, spare: new Uint8Array(chunk.size) }).foundLines)
          lines.add(line);
    } catch (error) {
      if (!(error instanceof MergeBamError) || error.code !== 'CORRUPT_BLOCK') throw error;
    }
  }
  return lines;
}

/** The first whole block that `bytes` seem to hold, or all from that one on. */
function blocksWithin(bytes: Uint8Array, fileOffset: number, wantsAll: boolean): Chunk | undefined {
  const view = viewOf(bytes);
  const endOf = (block: number): number | undefined => {
    const end = block + blockSizeAt(view, block);
    return end > block && end <= bytes.length && inflatedSizeOf(view, end) <= LARGEST_BLOCK ? end : undefined;
  };
  let start = 0;
  while (start < bytes.length && endOf(start) === undefined) start++;
  let end = start;
  let size = 0;
  for (let next; (end === start || wantsAll) && (next = endOf(end)) !== undefined; end = next)
    size += inflatedSizeOf(view, next);
  if (size === 0) return undefined;
  return {
    bytes: bytes.subarray(start, end),
    compressed: true,
    fileOffset: fileOffset + start,
    size,
    start: 0,
    end: size,
    aligned: false,
  };
}
