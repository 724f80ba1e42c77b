import { type RecordBatch, Row } from '../batch/record-batch.js';
import { viewOf } from '../../base/support/bytes.js';
import { Flag } from '../../formats/bam/record-layout.js';
import { compareNames, type NameOrder, type Order, rankWithinName } from '../../formats/bam/record-order.js';

/** Major keys above those of all contigs. */
const enum Major {
  Unplaced = 2 ** 31 - 2,
  Ended = 2 ** 31 - 1,
}

/**
 * Finds the input whose current record comes next. It is a tournament in which each match keeps its loser, so a
 * new record replays only the matches of its own input. Ties go to the earliest input.
 */
export class LoserTree {
  winner = 0;
  /** Match `n` is between the winners of `2n` and `2n + 1`. Input `i` enters as `count + i`. */
  private readonly losers: Int32Array;
  private readonly majors: Int32Array;
  private readonly minors: Float64Array;
  /** Where each input's current record stands, for orders by name. */
  private readonly views: DataView[] = [];
  private readonly records: Int32Array;
  private readonly nameOrder: NameOrder | undefined;
  private readonly byCoordinate: boolean;

  constructor(
    private readonly count: number,
    order: Order,
  ) {
    this.losers = new Int32Array(count);
    this.majors = new Int32Array(count);
    this.minors = new Float64Array(count);
    this.records = new Int32Array(count);
    this.byCoordinate = order === 'coordinate';
    this.nameOrder = order === 'queryname' || order === 'lexicographic' ? order : undefined;
  }

  /** Makes the first record of `batch` the input's current one. Undefined ends the input. */
  setBatch(input: number, batch: RecordBatch | undefined): void {
    if (!batch) return void (this.majors[input] = Major.Ended);
    if (this.nameOrder) this.views[input] = viewOf(batch.bytes);
    this.setRecord(input, batch.rows, 0);
  }

  /** The record of the row at `at`. */
  setRecord(input: number, rows: Int32Array, at: number): void {
    if (this.byCoordinate) {
      const reference = rows[at + Row.Reference];
      const strand = rows[at + Row.Flag] & Flag.Reverse ? 1 : 0;
      this.majors[input] = reference < 0 ? Major.Unplaced : reference;
      this.minors[input] = reference < 0 ? 0 : 2 * rows[at + Row.Position] + strand;
    } else if (this.nameOrder) {
      this.records[input] = rows[at + Row.Start];
      this.minors[input] = rankWithinName(this.nameOrder, rows[at + Row.Flag]);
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
    this.winner = play(1);
  }

  /** Gives the new winner, once the last one's record has been set. */
  replay(): number {
    const { losers } = this;
    let { winner } = this;
    for (let match = (this.count + winner) >> 1; match > 0; match >>= 1) {
      const rival = losers[match];
      if (!this.precedes(rival, winner)) continue;
      losers[match] = winner;
      winner = rival;
    }
    return (this.winner = winner);
  }

  private precedes(a: number, b: number): boolean {
    const { majors, minors, nameOrder } = this;
    if (majors[a] !== majors[b]) return majors[a] < majors[b];
    if (nameOrder && majors[a] !== Major.Ended) {
      const difference = compareNames(nameOrder, this.views[a], this.records[a], this.views[b], this.records[b]);
      if (difference !== 0) return difference < 0;
    }
    return minors[a] !== minors[b] ? minors[a] < minors[b] : a < b;
  }
}
