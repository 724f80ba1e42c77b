import { type RecordBatch, type RecordSink, releaseBatch, Row } from '../batch/record-batch.js';
import type { Order } from '../../formats/bam/record-order.js';
import type { Breach } from '../read/order-check.js';
import { LoserTree, UNDECIDED } from './loser-tree.js';
import { NaturalOrderChoice } from './natural-order-choice.js';

export interface BatchSource {
  /** The next batch, with `ahead` more being prepared. Undefined at the end. */
  next(ahead: number): Promise<RecordBatch | undefined>;
  /** What its batches so far have broken of the natural order's variants. */
  readonly breaches?: readonly Breach[];
}

/** Past this many inputs, a spare chunk for each costs more memory than it saves time. */
const MOST_INPUTS_READ_AHEAD = 500;
const STARTED_TOGETHER = 32;

/** The k-way merge: the one step that runs on a single thread. It hands on runs of records, and copies none. */
export class MergeLoop {
  /** How many the sink has been given. */
  records = 0;
  private readonly tree: LoserTree;
  private readonly batches: (RecordBatch | undefined)[] = [];
  /** The number of each input's current record in its batch. */
  private readonly cursors: Int32Array;
  private readonly joinsEndToEnd: boolean;
  private readonly usualAhead: number;
  private lastRefilled = -1;
  /** How many batches in a row came from one input, which then deserves all the threads. */
  private streak = 0;

  constructor(
    private readonly sources: readonly BatchSource[],
    private readonly sink: RecordSink,
    order: Order,
    private readonly threads: number,
    private readonly naturalOrder = new NaturalOrderChoice(),
  ) {
    this.tree = new LoserTree(sources.length, order, naturalOrder);
    this.joinsEndToEnd = order === 'none' || sources.length === 1;
    this.cursors = new Int32Array(sources.length);
    this.usualAhead = sources.length > MOST_INPUTS_READ_AHEAD ? 0 : Math.ceil((2 * threads) / sources.length);
  }

  /** `onPause` is called between batches. It may throw to stop the merge. */
  async run(onPause: () => void): Promise<void> {
    const { tree, sources, batches } = this;
    for (let first = 0; first < sources.length; first += STARTED_TOGETHER) {
      const group = sources.slice(first, first + STARTED_TOGETHER);
      const firstBatches = await Promise.all(group.map((source) => source.next(this.usualAhead)));
      for (const { breaches = [] } of group) this.naturalOrder.learn(breaches);
      for (const batch of firstBatches) tree.setBatch(batches.push(batch) - 1, batch);
      onPause();
    }
    tree.start();
    while (tree.winner === UNDECIDED || batches[tree.winner]) {
      if (tree.winner === UNDECIDED) {
        await this.naturalOrder.settle();
        tree.start();
      }
      const needsBatch = this.mergeAvailable();
      if (needsBatch) await this.refill(tree.winner);
      if (this.sink.isFull) await this.sink.drain();
      onPause();
    }
  }

  /** Goes on until the sink is full, or the winner's batch is used up, which gives true. */
  private mergeAvailable(): boolean {
    const { tree, sink, cursors, batches } = this;
    for (let batch; !sink.isFull && (batch = batches[tree.winner]);) {
      const input = tree.winner;
      const from = cursors[input];
      let to = this.joinsEndToEnd ? batch.count : from + 1;
      for (; to < batch.count; to++) {
        tree.setRecord(input, batch.rows, to * Row.Width);
        if (tree.replay() !== input) break;
      }
      sink.append(batch, from, to, input);
      this.records += to - from;
      cursors[input] = to;
      if (to === batch.count) return true;
    }
    return false;
  }

  private async refill(input: number): Promise<void> {
    const used = this.batches[input];
    if (used) releaseBatch(used);
    this.streak = input === this.lastRefilled ? this.streak + 1 : 0;
    this.lastRefilled = input;
    const ahead = Math.min(this.usualAhead + this.streak, 2 * this.threads);
    const batch = await this.sources[input].next(ahead);
    this.naturalOrder.learn(this.sources[input].breaches ?? []);
    this.batches[input] = batch;
    this.cursors[input] = 0;
    this.tree.setBatch(input, batch);
    this.tree.replay();
  }
}
