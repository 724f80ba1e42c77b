// The rules of duplicate marking, as Picard MarkDuplicates has them. docs/duplicates.md gives them in words.
import { Flag } from '../../formats/bam/record-layout.js';
import { flagAt, mixed, NO_TILE, Role, Summary } from '../summaries/summary-layout.js';
import type { Findings } from './findings.js';
import { countOpticalDuplicates, xOf, yOf } from './optical.js';
import { ReusedMemory } from '../../base/support/buffer-pool.js';

/** In place of a read or of a member of a set. */
export const NONE = -1;

/** A pair or a single read. The words up to `Read` are its key, which all members of its set share. */
const enum Member {
  Library,
  Umi,
  Contig = Umi + 2,
  End,
  MateContig,
  MateEnd,
  Strands,
  /** Of a pair, this is the read with the lower end. */
  Read,
  Mate,
  /** The member that was added to the same set before this one. */
  Previous,
  Width,
}

const REVERSE_THEN_FORWARD = 0b10;
const FORWARD_THEN_REVERSE = 0b01;

/** A table for open addressing that stays at most half full. */
export function emptySlots(memory: ReusedMemory, entries: number): Int32Array {
  return memory.words(2 ** Math.ceil(Math.log2(2 * entries + 1))).fill(NONE);
}

const [MEMBERS, SLOTS] = [new ReusedMemory(), new ReusedMemory()];

/**
 * Groups pairs and single reads into sets, and marks all but the best of each. It must be given whole sets.
 * A read is given by where its summary starts, and the reads of a pair are given in the order of the file.
 */
export class DuplicateSets {
  private readonly summaries: Int32Array;
  private readonly members: Int32Array;
  /** Where the next member goes. */
  private next = 0;
  /** The latest member of each set. */
  private readonly slots: Int32Array;
  /** The slots of the sets of single reads whose end a paired read has too. */
  private readonly beatenSlots = new Set<number>();

  /** It takes at most `capacity` pairs and single reads. */
  constructor(
    private readonly findings: Findings,
    capacity: number,
  ) {
    this.summaries = findings.summaries;
    this.members = MEMBERS.words((capacity + 1) * Member.Width);
    this.slots = emptySlots(SLOTS, capacity);
  }

  /** All members of a set have the same hash. */
  hashOf(read: number, mate = NONE): number {
    this.describe(read, mate);
    let hash = 1;
    for (let word = 0; word < Member.Read; word++) hash = mixed(hash, this.members[this.next + word]);
    return mixed(hash, 0);
  }

  add(read: number, mate = NONE): void {
    const slot = this.slotOf(read, mate);
    this.members[this.next + Member.Previous] = this.slots[slot];
    this.slots[slot] = this.next;
    this.next += Member.Width;
  }

  /** A paired read beats all single reads with its end. Call this after those have been added. */
  notePairedRead(read: number): void {
    const slot = this.slotOf(read, NONE);
    if (this.slots[slot] !== NONE) this.beatenSlots.add(slot);
  }

  markDuplicates(): void {
    const { slots, members, findings } = this;
    for (let slot = 0; slot < slots.length; slot++) {
      const latest = slots[slot];
      if (latest === NONE) continue;
      const isOfPairs = members[latest + Member.Mate] !== NONE;
      const best = isOfPairs || !this.beatenSlots.has(slot) ? this.bestOf(latest) : NONE;
      let size = 0;
      for (let member = latest; member !== NONE; member = members[member + Member.Previous], size++) {
        if (member === best) continue;
        findings.markTemplate(members[member + Member.Read], isOfPairs ? members[member + Member.Mate] : undefined);
      }
      if (isOfPairs)
        findings.noteSetOfPairs(members[latest + Member.Read], size, size > 1 ? this.opticalIn(latest) : 0);
    }
  }

  /** Fills in the next member, without adding it. */
  private describe(earlier: number, later: number): void {
    const { summaries, members, next } = this;
    const isPair = later !== NONE;
    const distance = isPair
      ? summaries[later + Summary.Contig] - summaries[earlier + Summary.Contig] ||
        summaries[later + Summary.End] - summaries[earlier + Summary.End]
      : 1;
    const read = distance < 0 ? later : earlier;
    const mate = distance < 0 ? earlier : later;
    const strands = 2 * this.strandOf(read) + (isPair ? this.strandOf(mate) : 0);
    members[next + Member.Library] = summaries[earlier + Summary.Library];
    members[next + Member.Umi] = summaries[earlier + Summary.Umi];
    members[next + Member.Umi + 1] = summaries[earlier + Summary.Umi + 1];
    members[next + Member.Contig] = summaries[read + Summary.Contig];
    members[next + Member.End] = summaries[read + Summary.End];
    members[next + Member.MateContig] = isPair ? summaries[mate + Summary.Contig] : NONE;
    members[next + Member.MateEnd] = isPair ? summaries[mate + Summary.End] : 0;
    members[next + Member.Strands] =
      distance === 0 && strands === REVERSE_THEN_FORWARD ? FORWARD_THEN_REVERSE : strands;
    members[next + Member.Read] = read;
    members[next + Member.Mate] = mate;
  }

  private slotOf(read: number, mate: number): number {
    const { slots } = this;
    let slot = this.hashOf(read, mate) & (slots.length - 1);
    while (slots[slot] !== NONE && !this.hasNextKey(slots[slot])) slot = (slot + 1) & (slots.length - 1);
    return slot;
  }

  private hasNextKey(member: number): boolean {
    const { members, next } = this;
    for (let word = Member.Read - 1; word >= 0; word--)
      if (members[member + word] !== members[next + word]) return false;
    return true;
  }

  private strandOf(read: number): number {
    return flagAt(this.summaries, read) & Flag.Reverse ? 1 : 0;
  }

  private bestOf(latest: number): number {
    const { members } = this;
    let best = latest;
    for (let member = latest; (member = members[member + Member.Previous]) !== NONE;) {
      const read = members[member + Member.Read];
      const rival = members[best + Member.Read];
      const lead =
        this.scoreOf(member) - this.scoreOf(best) ||
        this.rankOfPlace(rival) - this.rankOfPlace(read) ||
        this.findings.numberOf(rival) - this.findings.numberOf(read);
      if (lead > 0) best = member;
    }
    return best;
  }

  private scoreOf(member: number): number {
    const mate = this.members[member + Member.Mate];
    const own = (this.summaries[this.members[member + Member.Read] + Summary.ScoreAndFlag] << 16) >> 16;
    return mate === NONE ? own : own + ((this.summaries[mate + Summary.ScoreAndFlag] << 16) >> 16);
  }

  /** Orders reads by their tile, x and y. All three are -1 where Picard finds no place. */
  private rankOfPlace(read: number): number {
    const isHidden = this.summaries[read + Summary.Role] & Role.PlaceBeforeUmi;
    const tile = isHidden ? NO_TILE : this.summaries[read + Summary.Tile];
    const point = isHidden ? -1 : this.summaries[read + Summary.XAndY];
    return (tile * 2 ** 16 + xOf(point)) * 2 ** 16 + yOf(point);
  }

  /** Most sets are two pairs on different tiles, and need no search for optical duplicates. */
  private mayShareTile(latest: number): boolean {
    const { members, summaries } = this;
    const previous = members[latest + Member.Previous];
    const tileOf = (member: number): number => summaries[members[member + Member.Read] + Summary.Tile];
    return members[previous + Member.Previous] !== NONE || tileOf(latest) === tileOf(previous);
  }

  /** Only pairs of one read group and tile, whose first reads are on the same strand, can be optical duplicates. */
  private opticalIn(latest: number): number {
    const { members, summaries } = this;
    if (!this.mayShareTile(latest)) return 0;
    const tiles = new Map<number, number[]>();
    for (let member = latest; member !== NONE; member = members[member + Member.Previous]) {
      const earlier = Math.min(members[member + Member.Read], members[member + Member.Mate]);
      const later = Math.max(members[member + Member.Read], members[member + Member.Mate]);
      const tile = summaries[earlier + Summary.Tile];
      if (tile === NO_TILE) continue;
      const strand = this.strandOf(flagAt(summaries, later) & Flag.First ? later : earlier);
      const key = (2 * summaries[earlier + Summary.Group] + strand) * 2 ** 16 + (tile & 0xffff);
      const points = tiles.get(key);
      if (points) points.push(summaries[earlier + Summary.XAndY]);
      else tiles.set(key, [summaries[earlier + Summary.XAndY]]);
    }
    let optical = 0;
    for (const points of tiles.values())
      if (points.length > 1) optical += countOpticalDuplicates(points, this.findings.rules.opticalDistance);
    return optical;
  }
}
