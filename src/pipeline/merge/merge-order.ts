import { inBackground } from '../../base/support/abort.js';
import { MergeBamError } from '../../base/support/errors.js';
import { type NaturalOrder, Trait } from '../../formats/bam/natural-order.js';
import { NaturalRule, type Ordering } from '../../formats/order/ordering.js';
import type { Breach } from '../read/order-check.js';
import type { OrderedRunner } from './key-range.js';

/** What is known, before the merge, about the version of samtools that sorted the inputs by name. */
export interface NaturalOrderHints {
  /** The value of `--naturalOrder`. The inputs must be in that order. */
  readonly stated?: NaturalOrder;
  /** What the headers suggest. It counts only where the records show nothing. */
  readonly suggested?: NaturalOrder;
  /** Reads the inputs that can be read twice, up to the first names that show how leading zeros were sorted. */
  readonly lookAhead?: () => Promise<Iterable<Breach>>;
}

export function naturalVariant(name: NaturalOrder): Pick<Ordering, 'zerosCount' | 'primaryFirst'> {
  return { zerosCount: name === 'samtools-1.16', primaryFirst: name === 'samtools-1.20' };
}

const OLD_SAMTOOLS = 'samtools 1.16 or earlier';
const NEW_SAMTOOLS = 'samtools 1.17 or later';

/**
 * The order of a merge. samtools' natural order has several variants, and a run keeps to one. That is learnt from the
 * inputs, and each of its rules is decided only when two records are met that the variants order differently.
 *
 * The output must not depend on timing. So rules are decided in the order of the ranges, and nothing new is learnt
 * while a range that may need a decision is under way.
 */
export class MergeOrder {
  ordering: Ordering;
  /** The first place where each trait was seen broken. */
  private readonly breaches = new Map<Trait, Breach>();
  /** Resolves when all ranges so far have been merged, and the rules that they needed decided. */
  private earlierRanges: Promise<unknown> = Promise.resolve();

  constructor(
    ordering: Ordering,
    private readonly hints: NaturalOrderHints = {},
  ) {
    this.ordering = { ...ordering, ...(hints.stated && naturalVariant(hints.stated)) };
  }

  readonly runInOrder: OrderedRunner = (job) => {
    const firstAttempt = job(this.ordering);
    if (this.ordering.order !== 'queryname') return firstAttempt;
    void inBackground(firstAttempt);
    const finished = this.earlierRanges.then(async () => {
      let result = await firstAttempt;
      for (; result.undecidedRules !== 0; result = await job(this.ordering))
        await this.decideNow(result.undecidedRules);
      return result;
    });
    this.earlierRanges = inBackground(finished);
    return finished;
  };

  /** Takes what an input has shown so far, and refuses the input if that contradicts the order. */
  async learn(breaches: readonly Breach[]): Promise<void> {
    if (breaches.every(({ trait }) => this.breaches.has(trait))) return;
    await this.earlierRanges;
    this.learnNow(breaches);
  }

  async decide(undecidedRules: number): Promise<void> {
    await this.earlierRanges;
    await this.decideNow(undecidedRules);
  }

  private learnNow(breaches: Iterable<Breach>): void {
    for (const breach of breaches) {
      if (!this.breaches.has(breach.trait)) this.breaches.set(breach.trait, breach);
      if (breach.trait === Trait.PrimaryFirst) continue;
      const zerosCount = breach.trait === Trait.ZerosIgnored;
      if (this.ordering.zerosCount === !zerosCount) throw this.refusalOf(breach);
      this.ordering = { ...this.ordering, zerosCount };
    }
  }

  private async decideNow(undecidedRules: number): Promise<void> {
    const { breaches, hints } = this;
    if (undecidedRules & NaturalRule.ZerosCount && this.ordering.zerosCount === undefined) {
      this.learnNow((await hints.lookAhead?.()) ?? []);
      // Where zeros count, two different names never tie, and so the records of each name stay together.
      const { zerosCount = (hints.suggested ?? 'samtools-1.16') === 'samtools-1.16' } = this.ordering;
      this.ordering = { ...this.ordering, zerosCount };
    }
    if (undecidedRules & NaturalRule.PrimaryFirst && this.ordering.primaryFirst === undefined) {
      // In older versions the records of one read tie, so no input can show that either decision is wrong.
      const isOlder = breaches.has(Trait.PrimaryFirst) || breaches.has(Trait.ZerosIgnored);
      const primaryFirst = !isOlder && (hints.suggested ?? 'samtools-1.20') === 'samtools-1.20';
      this.ordering = { ...this.ordering, primaryFirst };
    }
  }

  private refusalOf(breach: Breach): MergeBamError {
    const isOld = breach.trait === Trait.ZerosIgnored;
    const [own, other] = isOld ? [OLD_SAMTOOLS, NEW_SAMTOOLS] : [NEW_SAMTOOLS, OLD_SAMTOOLS];
    const opposite = this.breaches.get(isOld ? Trait.ZerosCount : Trait.ZerosIgnored);
    const fact = `${breach.where}, as ${own} sorts leading zeros`;
    const option = `--naturalOrder ${isOld ? 'samtools-1.16' : 'samtools-1.20'}`;
    const rest = opposite
      ? `but in ${opposite.where}, as ${other} does. Add --sort, which sorts all inputs by one version's rule.`
      : this.hints.stated
        ? `but --naturalOrder asks for the order of ${other}. Use ${option}, or leave the option out.`
        : `but a pipe showed this too late, and earlier names were merged as ${other} sorts them. Use ${option}.`;
    return new MergeBamError('NOT_SORTED', `${fact}, ${rest}`);
  }
}
