import { Arrays, Words } from '../arrays';
import { LONGEST_CODE, MAIN_SYMBOLS, reverseBits } from '../format';

const SYMBOL_BITS = 9;
const SYMBOL_MASK = (1 << SYMBOL_BITS) - 1;
const DIGIT_BITS = 6;
/** Up to this many leaves, sorting by counting is faster than by digits. */
const FEW_LEAVES = 48;

/** The symbols that occur, each as `count << SYMBOL_BITS | symbol`, rarest first. */
const LEAVES = memory.data(4 * (MAIN_SYMBOLS + 1), 4);
/** The same in the order of their symbols, and room for sorting. */
const UNSORTED = memory.data(4 * MAIN_SYMBOLS, 4);
const HALF_SORTED = memory.data(4 * MAIN_SYMBOLS, 4);
const DIGIT_STARTS = memory.data(4 << DIGIT_BITS, 4);
/** For each inner node of the tree in turn: its weight and later its depth, and its parent. */
const NODES = memory.data(4 * MAIN_SYMBOLS, 4);
const PARENTS = memory.data(4 * MAIN_SYMBOLS, 4);
const CODES_OF_LENGTH = memory.data(4 * (LONGEST_CODE + 2), 4);

/**
 * Makes a complete prefix code for `symbols` symbols with these `counts`, in which none is longer than `longest`.
 * Each word of `codes` becomes `bits << 8 | length`, or 0 for a symbol that does not occur.
 */
export function buildCode(counts: usize, symbols: i32, longest: i32, codes: usize): void {
  const leaves = gatherLeaves(counts, symbols);
  if (leaves <= FEW_LEAVES) sortByCounting(leaves);
  else sortByDigits(leaves);
  joinLightest(leaves);
  countLengths(leaves, longest);
  memory.fill(codes, 0, 4 * symbols);
  for (let length = longest, leaf = 0; length > 0; length--) {
    for (let left = Arrays.word(CODES_OF_LENGTH, length); left > 0; left--) {
      Arrays.setWord(codes, Arrays.word(LEAVES, leaf++) & SYMBOL_MASK, length);
    }
  }
  assignBits(codes, leaves, longest);
}

/** Fills UNSORTED, and returns the number of leaves. */
function gatherLeaves(counts: usize, symbols: i32): i32 {
  let leaves = 0;
  for (let group = 0; group < symbols; group += 64) {
    let used = Words.nonZero(counts + 4 * group) | (Words.nonZero(counts + 4 * group + 64) << 16);
    used |= (Words.nonZero(counts + 4 * group + 128) << 32) | (Words.nonZero(counts + 4 * group + 192) << 48);
    for (used &= u64.MAX_VALUE >> max(group + 64 - symbols, 0); used != 0; used &= used - 1) {
      const symbol = group + i32(ctz(used));
      Arrays.setWord(UNSORTED, leaves++, (Arrays.word(counts, symbol) << SYMBOL_BITS) | symbol);
    }
  }
  // Some readers refuse a code of fewer than two symbols.
  if (leaves >= 2) return leaves;
  const only = leaves == 1 ? Arrays.word(UNSORTED, 0) & SYMBOL_MASK : 0;
  Arrays.setWord(UNSORTED, 0, 0);
  Arrays.setWord(UNSORTED, 1, max(only, 1));
  return 2;
}

/** A leaf's index is the number of lighter leaves. Counting them needs no branch, which is fastest for few leaves. */
function sortByCounting(leaves: i32): void {
  v128.store(UNSORTED + 4 * leaves, i32x4.splat(i32.MAX_VALUE));
  for (let leaf = 0; leaf < leaves; leaf += 4) {
    const four = v128.load(UNSORTED + 4 * leaf);
    let places = i32x4.splat(0);
    for (let other = 0; other < 4 * leaves; other += 4)
      places = i32x4.sub(places, i32x4.gt_s(four, v128.load32_splat(other, UNSORTED)));
    v128.store32_lane(LEAVES + 4 * i32x4.extract_lane(places, 0), four, 0);
    v128.store32_lane(LEAVES + 4 * i32x4.extract_lane(places, 1), four, 1);
    v128.store32_lane(LEAVES + 4 * i32x4.extract_lane(places, 2), four, 2);
    v128.store32_lane(LEAVES + 4 * i32x4.extract_lane(places, 3), four, 3);
  }
}

function sortByDigits(leaves: i32): void {
  let all = 0;
  for (let leaf = 0; leaf < leaves; leaf++) all |= Arrays.word(UNSORTED, leaf);
  if (all >> (SYMBOL_BITS + 2 * DIGIT_BITS) == 0) {
    sortByDigit(UNSORTED, HALF_SORTED, leaves, SYMBOL_BITS);
    sortByDigit(HALF_SORTED, LEAVES, leaves, SYMBOL_BITS + DIGIT_BITS);
  } else {
    sortByDigit(UNSORTED, LEAVES, leaves, SYMBOL_BITS);
    sortByDigit(LEAVES, HALF_SORTED, leaves, SYMBOL_BITS + DIGIT_BITS);
    sortByDigit(HALF_SORTED, LEAVES, leaves, SYMBOL_BITS + 2 * DIGIT_BITS);
  }
}

function sortByDigit(from: usize, to: usize, leaves: i32, shift: i32): void {
  const mask = (1 << DIGIT_BITS) - 1;
  memory.fill(DIGIT_STARTS, 0, 4 << DIGIT_BITS);
  for (let leaf = 0; leaf < leaves; leaf++) Arrays.count(DIGIT_STARTS, (Arrays.word(from, leaf) >> shift) & mask);
  for (let digit = 0, start = 0; digit <= mask; digit++) {
    const count = Arrays.word(DIGIT_STARTS, digit);
    Arrays.setWord(DIGIT_STARTS, digit, start);
    start += count;
  }
  for (let leaf = 0; leaf < leaves; leaf++) {
    const value = Arrays.word(from, leaf);
    Arrays.setWord(to, Arrays.count(DIGIT_STARTS, (value >> shift) & mask), value);
  }
}

/** Huffman's method. Nodes are made in order of weight, so the two lightest are at the heads of two queues. */
function joinLightest(leaves: i32): void {
  Arrays.setWord(LEAVES, leaves, i32.MAX_VALUE);
  for (let made = 0, leaf = 0, node = 0; made < leaves - 1; made++) {
    // Both queues end with a weight that is never the lighter one, so that choosing needs no branch.
    Arrays.setWord(NODES, made, i32.MAX_VALUE);
    let weight = 0;
    for (let child = 0; child < 2; child++) {
      const leafWeight = Arrays.word(LEAVES, leaf) >> SYMBOL_BITS;
      const nodeWeight = Arrays.word(NODES, node);
      const takesNode = i32(nodeWeight < leafWeight);
      weight += min(leafWeight, nodeWeight);
      Arrays.setWord(PARENTS, node, made);
      node += takesNode;
      leaf += 1 - takesNode;
    }
    Arrays.setWord(NODES, made, weight);
  }
}

/**
 * Grows the tree from its root: each inner node turns one leaf into two that are a level deeper.
 * Where those would be too deep, the deepest leaf that has room is split instead, so the code stays complete.
 */
function countLengths(leaves: i32, longest: i32): void {
  memory.fill(CODES_OF_LENGTH, 0, 4 * (LONGEST_CODE + 2));
  Arrays.setWord(CODES_OF_LENGTH, 1, 2);
  Arrays.setWord(NODES, leaves - 2, 0);
  for (let node = leaves - 3; node >= 0; node--) {
    const depth = Arrays.word(NODES, Arrays.word(PARENTS, node)) + 1;
    Arrays.setWord(NODES, node, depth);
    let split = min(depth, longest - 1);
    while (Arrays.word(CODES_OF_LENGTH, split) == 0) split--;
    Arrays.setWord(CODES_OF_LENGTH, split, Arrays.word(CODES_OF_LENGTH, split) - 1);
    Arrays.setWord(CODES_OF_LENGTH, split + 1, Arrays.word(CODES_OF_LENGTH, split + 1) + 2);
  }
}

/** The canonical code: shorter codes first, and by symbol within a length. */
function assignBits(codes: usize, leaves: i32, longest: i32): void {
  const nextCode = CODES_OF_LENGTH;
  for (let length = 1, code = 0; length <= longest; length++) {
    const count = Arrays.word(CODES_OF_LENGTH, length);
    Arrays.setWord(nextCode, length, code);
    code = (code + count) << 1;
  }
  for (let leaf = 0; leaf < leaves; leaf++) {
    const symbol = Arrays.word(UNSORTED, leaf) & SYMBOL_MASK;
    const length = Arrays.word(codes, symbol);
    Arrays.setWord(codes, symbol, (reverseBits(Arrays.count(nextCode, length), length) << 8) | length);
  }
}
