/*
 * A small sample of an input's reads, for noticing that two inputs hold the same ones. Reads are chosen by a hash of
 * their name, so two inputs choose the same reads wherever those are in the files, and however the files are chunked.
 */
import { viewOf } from '../../base/support/bytes.js';
import { Field, Flag, sequenceStart } from '../../formats/bam/record-layout.js';
import { Char } from '../../formats/header/characters.js';
import { type RecordTable, startOf } from './record-batch.js';
import { Sampling } from './row-layout.js';
import { Workspace } from './workspace.js';

/** The hashes that stand for one sampled read. Each has 30 bits, so that V8 stores it as a small integer. */
export interface SampledRead {
  /** The reads with the lowest ranks are kept. */
  readonly rank: number;
  /** The hash of its name, and of whether it is the first or second read of a pair. */
  readonly name: number;
  /** The hash of those, and of its position, bases and qualities. */
  readonly content: number;
}

/** The reads that a thread chose from one batch. */
export interface BatchSample {
  /** The rank, name and content of each read in turn. Numbers pass between threads faster than objects. */
  readonly hashes: ArrayLike<number>;
  /** How many reads to keep for the whole input. */
  readonly capacity: number;
}

const RANKS = 2 ** 30;
const READS_PER_BATCH = 128;
const READS_PER_RUN = 2 ** 15;
/** These still show a copy. With thousands of inputs, more would take tens of megabytes. */
const FEWEST_READS_PER_INPUT = 16;

/** How many reads to keep for each input. Undefined for one input, which has nothing to be compared with. */
export function sampleCapacityFor(inputs: number): number | undefined {
  return inputs > 1 ? Math.max(FEWEST_READS_PER_INPUT, Math.floor(READS_PER_RUN / inputs)) : undefined;
}

export function sampleBatch(batch: RecordTable, capacity: number): BatchSample {
  const limit = Math.min(RANKS, Math.floor((RANKS * READS_PER_BATCH) / batch.count));
  return { hashes: Workspace.holding(batch)?.sampleReads(batch, limit) ?? hashesBelow(limit, batch), capacity };
}

function hashesBelow(limit: number, batch: RecordTable): Int32Array {
  const view = viewOf(batch.bytes);
  const hashes: number[] = [];
  for (let index = 0; index < batch.count; index++) {
    if (rankOf(view, startOf(batch, index)) < limit) addHashes(hashes, view, startOf(batch, index));
  }
  return Int32Array.from(hashes);
}

function addHashes(hashes: number[], view: DataView, record: number): void {
  const name = record + Field.Name;
  const nameLength = view.getUint8(record + Field.NameLength) - 1;
  const flag = view.getUint16(record + Field.Flag, true);
  if (flag & (Flag.Secondary | Flag.Supplementary) || (nameLength === 1 && view.getUint8(name) === Char.Star)) return;
  const nameHash = hashOf(view, name, nameLength, 2 + (flag & (Flag.First | Flag.Last)));
  hashes.push(rankOf(view, record), nameHash, contentHashOf(view, record, nameHash));
}

/** The sample of a whole input. */
export class ReadSample {
  reads: SampledRead[] = [];
  private limit = RANKS;

  add({ hashes, capacity }: BatchSample): void {
    for (let at = 0; at < hashes.length; at += 3) {
      if (hashes[at] < this.limit) this.reads.push({ rank: hashes[at], name: hashes[at + 1], content: hashes[at + 2] });
    }
    while (this.reads.length > capacity) {
      this.limit >>= 1;
      this.reads = this.reads.filter(({ rank }) => rank < this.limit);
    }
  }
}

/** This runs for every record, so it only rotates and adds the words of the name, and mixes once. */
function rankOf(view: DataView, record: number): number {
  const name = record + Field.Name;
  const length = view.getUint8(record + Field.NameLength) - 1;
  if (length < 4) return hashOf(view, name, length, 1);
  const lastWord = name + length - 4;
  let sum = view.getInt32(lastWord, true);
  for (let at = name; at < lastWord; at += 4) sum = (((sum << 5) | (sum >>> 27)) + view.getInt32(at, true)) | 0;
  return Math.imul(mix(sum), Sampling.LastFactor) >>> 2;
}

/** Leaves out the contig's number and the tags, which differ between copies of a read. */
function contentHashOf(view: DataView, record: number, nameHash: number): number {
  const length = view.getInt32(record + Field.SequenceLength, true);
  const bases = sequenceStart(view, record);
  const hashed = Math.min(length, Sampling.MostBases);
  const placed = hashOf(view, record + Field.Position, 4, nameHash + length);
  return hashOf(view, bases + ((length + 1) >> 1), hashed, hashOf(view, bases, hashed >> 1, placed));
}

function hashOf(view: DataView, start: number, length: number, seed: number): number {
  const end = start + length;
  let hash = mix(seed);
  let at = start;
  for (; at + 4 <= end; at += 4) hash = mix(hash ^ view.getInt32(at, true));
  for (; at < end; at++) hash = mix(hash ^ view.getUint8(at));
  return Math.imul(hash, Sampling.LastFactor) >>> 2;
}

function mix(value: number): number {
  const product = Math.imul(value, Sampling.MixFactor);
  return product ^ (product >>> 15);
}
