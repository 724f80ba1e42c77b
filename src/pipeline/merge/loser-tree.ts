import { viewOf } from '../../base/support/bytes.js';
import type { SortKey } from '../../formats/order/ordering.js';
import type { SortKeys } from '../../formats/order/sort-keys.js';
import { type RecordTable, Row } from '../batch/record-batch.js';

/**
 * Merges the sorted stretches of a table. It is a tournament in which each match keeps its loser, so the next record
 * of a stretch replays only the matches of that stretch. Ties go to the earliest stretch.
 */
export class LoserTree {
  private readonly view: DataView;
  private readonly rows: Int32Array;
  private readonly count: number;
  private readonly stretches: number;
  /** Match `n` is between the winners of `2n` and `2n + 1`. Stretch `i` enters as `stretches + i`. */
  private readonly losers: Int32Array;
  /** The number, the key and the key's summary of each stretch's current record. */
  private readonly cursors: Int32Array;
  private readonly keys: SortKey[] = [];
  private readonly summaries: Float64Array;

  /** Stretch `i` has the records from `bounds[i]` up to `bounds[i + 1]`. */
  constructor(
    { bytes, rows, count }: RecordTable,
    private readonly bounds: Int32Array,
    keys: SortKeys,
  ) {
    const stretches = (this.stretches = bounds.length - 1);
    this.view = viewOf(bytes);
    this.rows = rows;
    this.count = count;
    this.losers = new Int32Array(stretches);
    this.cursors = bounds.slice(0, stretches);
    this.summaries = new Float64Array(stretches);
    for (let stretch = 0; stretch < stretches; stretch++) {
      this.keys.push(keys.create());
      this.load(stretch);
    }
  }

  /** The numbers of all records, in their merged order. */
  merge(): Int32Array {
    return this.takeWinners(new Int32Array(this.count), this.play(1));
  }

  private takeWinners(merged: Int32Array, first: number): Int32Array {
    for (let at = 0, winner = first; at < merged.length; at++, winner = this.replay(winner)) {
      merged[at] = this.cursors[winner]++;
      this.load(winner);
    }
    return merged;
  }

  private load(stretch: number): void {
    const record = this.cursors[stretch];
    if (record === this.bounds[stretch + 1]) {
      this.summaries[stretch] = Infinity;
      return;
    }
    const key = this.keys[stretch];
    key.load(this.view, this.rows[record * Row.Width + Row.Start]);
    this.summaries[stretch] = key.summary;
  }

  /** Plays a match and all that lead to it, and gives its winner. */
  private play(match: number): number {
    if (match >= this.stretches) return match - this.stretches;
    const left = this.play(2 * match);
    const right = this.play(2 * match + 1);
    const { summaries } = this;
    const leftWins =
      summaries[left] === summaries[right] ? this.winsTie(left, right) : summaries[left] < summaries[right];
    this.losers[match] = leftWins ? right : left;
    return leftWins ? left : right;
  }

  /** Gives the new winner, once the last winner has moved on to its next record. */
  private replay(winner: number): number {
    const { losers, summaries } = this;
    for (let match = (this.stretches + winner) >> 1; match > 0; match >>= 1) {
      const rival = losers[match];
      const rivalSummary = summaries[rival];
      const summary = summaries[winner];
      // A mask replaces a branch that the processor could not predict.
      const swap =
        (rival ^ winner) & -(rivalSummary === summary ? +this.winsTie(rival, winner) : +(rivalSummary < summary));
      losers[match] = rival ^ swap;
      winner ^= swap;
    }
    return winner;
  }

  private winsTie(a: number, b: number): boolean {
    if (this.summaries[a] === Infinity) return false;
    const keyA = this.keys[a];
    const keyB = this.keys[b];
    return (keyA.compare(keyB) || keyA.rank() - keyB.rank() || a - b) < 0;
  }
}
