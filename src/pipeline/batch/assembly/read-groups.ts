// Tells a batch's read groups apart, as `oldGroupsOf` in regroup/choose-groups.ts does.
import { Hashing, TagAt, TagType } from '../../../formats/bam/layout-constants';
import { Row } from '../row-layout';
import { INDEXES, CONTENTS, ROW_BYTES, ROWS, SUMS } from './workspace';

const MOST_GROUPS = 256;
const SLOT_BITS = 10;
/** A hash table with open addressing. Each slot holds the address of a `Group`, or 0. */
const SLOTS = memory.data(4 << SLOT_BITS, 16);

/** These lie in SUMS, in the order of their first reads. */
@unmanaged
class Group {
  /** Where the RG tag of its first read starts and ends in CONTENTS. */
  start: i32;
  end: i32;
  reads: i32;
}
const GROUP_BYTES = 12;

/** Gives the number of groups, or -1 if there are too many. INDEXES gets each record's group, or -1 if it has none. */
export function numberGroups(count: i32): i32 {
  memory.fill(SLOTS, 0, 4 << SLOT_BITS);
  let groups = 0;
  for (let index = 0, row = ROWS; index < count; index++, row += ROW_BYTES) {
    const start = load<i32>(row, 4 * Row.ReadGroupTag);
    const end = load<i32>(row, 4 * Row.ReadGroupEnd);
    store<i32>(4 * index, -1, INDEXES);
    if (start == TagAt.Absent || i32(load<u8>(start, CONTENTS + 2)) != TagType.Text) continue;
    const slot = Tag.slotOf(start, end);
    let group = load<Group>(slot);
    if (changetype<usize>(group) == 0) {
      if (groups == MOST_GROUPS) return -1;
      store<Group>(slot, (group = changetype<Group>(SUMS + GROUP_BYTES * groups++)));
      group.start = start;
      group.end = end;
      group.reads = 0;
    }
    group.reads++;
    store<i32>(4 * index, u32(changetype<usize>(group) - SUMS) / GROUP_BYTES, INDEXES);
  }
  return groups;
}

class Tag {
  /** The address of the slot that holds this tag's group, or of the empty one where that belongs. */
  @inline static slotOf(start: i32, end: i32): usize {
    // A tag has at least four bytes. IDs usually differ at their end or in their middle.
    const sample = load<u32>(end - 4, CONTENTS) + 31 * load<u32>((start + end - 4) >> 1, CONTENTS);
    let slot = (sample * Hashing.FirstFactor) >>> (32 - SLOT_BITS);
    for (let group: usize; (group = load<usize>(4 * slot, SLOTS)); slot = (slot + 1) & ((1 << SLOT_BITS) - 1)) {
      if (Tag.belongsTo(changetype<Group>(group), start, end)) break;
    }
    return SLOTS + 4 * slot;
  }

  @inline static belongsTo(group: Group, start: i32, end: i32): bool {
    const length = end - start;
    if (group.end - group.start != length) return false;
    let equal = 0;
    let differences: i32;
    do {
      differences = i8x16.bitmask(
        i8x16.ne(v128.load(start + equal, CONTENTS), v128.load(group.start + equal, CONTENTS)),
      );
      equal += ctz(differences | 0x10000);
    } while (differences == 0 && equal < length);
    return equal >= length;
  }
}
