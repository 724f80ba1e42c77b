// The sample of a batch's reads, as ../read-sample.ts defines it.
import { Field, Flag } from '../../../formats/bam/layout-constants';
import { Char } from '../../../formats/header/character-codes';
import { Row, Sampling } from '../row-layout';
import { Record } from './record';
import { ROW_BYTES, SUMS } from './workspace';

/** Fills SUMS with three hashes for each read whose rank is below `limit`, and gives the number of those reads. */
export function sampleReads(records: usize, rows: usize, count: i32, limit: u32): i32 {
  let to = SUMS;
  for (; count > 0; count--, rows += ROW_BYTES) {
    const record = records + load<u32>(rows, 4 * Row.Start);
    const name = record + Field.Name;
    const length = i32(load<u8>(record, Field.NameLength)) - 1;
    const rank = inline.always(rankOf(name, length));
    if (rank >= limit) continue;
    const flag: i32 = load<u16>(record, Field.Flag);
    if (flag & (Flag.Secondary | Flag.Supplementary) || (length == 1 && i32(load<u8>(name)) == Char.Star)) continue;
    const nameHash = hashOf(name, length, 2 + (flag & (Flag.First | Flag.Last)));
    store<u32>(to, rank);
    store<u32>(to, nameHash, 4);
    store<u32>(to, contentHashOf(record, nameHash), 8);
    to += 12;
  }
  return i32(to - SUMS) / 12;
}

function rankOf(name: usize, length: i32): u32 {
  if (length < 4) return hashOf(name, length, 1);
  const lastWord = name + length - 4;
  let sum = load<u32>(lastWord);
  for (let at = name; at < lastWord; at += 4) sum = rotl(sum, 5) + load<u32>(at);
  return (mix(sum) * Sampling.LastFactor) >> 2;
}

function contentHashOf(record: usize, nameHash: u32): u32 {
  const length = Record.bases(record);
  const bases = Record.sequence(record);
  const hashed = min<u32>(length, Sampling.MostBases);
  const placed = hashOf(record + Field.Position, 4, nameHash + length);
  return hashOf(bases + ((length + 1) >> 1), hashed, hashOf(bases, hashed >> 1, placed));
}

function hashOf(at: usize, length: i32, seed: u32): u32 {
  const end = at + length;
  let hash = mix(seed);
  for (; at + 4 <= end; at += 4) hash = mix(hash ^ load<u32>(at));
  for (; at < end; at++) hash = mix(hash ^ load<u8>(at));
  return (hash * Sampling.LastFactor) >> 2;
}

function mix(value: u32): u32 {
  const product = value * Sampling.MixFactor;
  return product ^ (product >> 15);
}
