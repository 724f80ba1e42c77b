import { type RecordBatch, Row } from '../batch/record-batch.js';
import { viewOf } from '../../base/support/bytes.js';
import { Flag } from '../../formats/bam/record-layout.js';
import { segmentOf } from '../../formats/bam/natural-order.js';
import { compareAsText, type Order, picardRank } from '../../formats/bam/record-order.js';
import type { NaturalOrderChoice } from './natural-order-choice.js';

/** Major keys above those of all contigs. */
const enum Major {
  Unplaced = 2 ** 31 - 2,
  Ended = 2 ** 31 - 1,
}

const MINOR_RANGE = 2 ** 33;
const REVERSE_BIT = 4;

/** In place of a winner, while the natural rule is in doubt. */
export const UNDECIDED = -1;

/**
 * Finds the input whose current record comes next. It is a tournament in which each match keeps its loser, so a
 * new record replays only the matches of its own input. Ties go to the earliest input.
 */
export class LoserTree {
  winner = 0;
  /** Match `n` is between the winners of `2n` and `2n + 1`. Input `i` enters as `count + i`. */
  private readonly losers: Int32Array;
  private readonly majors: Int32Array;
  /** The position and strand, or for orders by name the flag. */
  private readonly minors: Float64Array;
  /** Both keys in one number. Rounding can make two equal, and never swaps them. */
  private readonly roughKeys: Float64Array;
  /** Where each input's current record stands, for orders by name. */
  private readonly views: DataView[] = [];
  private readonly records: Int32Array;
  private readonly byName: boolean;
  private readonly naturalOrder: NaturalOrderChoice | undefined;
  private readonly byCoordinate: boolean;

  constructor(
    private readonly count: number,
    order: Order,
    naturalOrder: NaturalOrderChoice,
  ) {
    this.losers = new Int32Array(count);
    this.majors = new Int32Array(count);
    this.minors = new Float64Array(count);
    this.roughKeys = new Float64Array(count);
    this.records = new Int32Array(count);
    this.byCoordinate = order === 'coordinate';
    this.byName = order === 'queryname' || order === 'lexicographic';
    this.naturalOrder = order === 'queryname' ? naturalOrder : undefined;
  }

  /** Makes the first record of `batch` the input's current one. Undefined ends the input. */
  setBatch(input: number, batch: RecordBatch | undefined): void {
    if (!batch) {
      this.majors[input] = Major.Ended;
      this.roughKeys[input] = Infinity;
      return;
    }
    if (this.byName) this.views[input] = viewOf(batch.bytes);
    this.setRecord(input, batch.rows, 0);
  }

  /** The record of the row at `at`. */
  setRecord(input: number, rows: Int32Array, at: number): void {
    if (this.byCoordinate) {
      const reference = rows[at + Row.Reference];
      const strand = (rows[at + Row.Flag] & Flag.Reverse) >> REVERSE_BIT;
      const major = (this.majors[input] = reference < 0 ? Major.Unplaced : reference);
      const minor = (this.minors[input] = reference < 0 ? 0 : 2 * rows[at + Row.Position] + strand);
      this.roughKeys[input] = major * MINOR_RANGE + minor;
    } else if (this.byName) {
      this.records[input] = rows[at + Row.Start];
      this.minors[input] = rows[at + Row.Flag];
    }
  }

  /** Plays every match, once each input has been set. */
  start(): void {
    const play = (match: number): number => {
      if (match >= this.count) return match - this.count;
      const [left, right] = [play(2 * match), play(2 * match + 1)];
      const leftWins = this.precedes(left, right);
      this.losers[match] = leftWins ? right : left;
      return leftWins ? left : right;
    };
    this.declare(play(1));
  }

  /** Gives the new winner, once the last one's record has been set. */
  replay(): number {
    const { losers, roughKeys } = this;
    let { winner } = this;
    for (let match = (this.count + winner) >> 1; match > 0; match >>= 1) {
      const rival = losers[match];
      const rivalKey = roughKeys[rival];
      const key = roughKeys[winner];
      // A mask in place of a branch, which no processor could foresee.
      const swap = (rival ^ winner) & -(rivalKey === key ? +this.precedes(rival, winner) : +(rivalKey < key));
      losers[match] = rival ^ swap;
      winner ^= swap;
    }
    return this.declare(winner);
  }

  private declare(winner: number): number {
    return (this.winner = this.naturalOrder?.isInDoubt ? UNDECIDED : winner);
  }

  private precedes(a: number, b: number): boolean {
    const { majors, minors } = this;
    if (majors[a] !== majors[b]) return majors[a] < majors[b];
    const difference = this.byName && majors[a] !== Major.Ended ? this.compareByName(a, b) : minors[a] - minors[b];
    return difference !== 0 ? difference < 0 : a < b;
  }

  private compareByName(a: number, b: number): number {
    const { views, records, minors: flags, naturalOrder } = this;
    if (!naturalOrder) {
      return compareAsText(views[a], records[a], views[b], records[b]) || picardRank(flags[a]) - picardRank(flags[b]);
    }
    return (
      naturalOrder.compareNames(views[a], records[a], views[b], records[b]) ||
      segmentOf(flags[a]) - segmentOf(flags[b]) ||
      naturalOrder.compareFlags(flags[a], flags[b])
    );
  }
}
