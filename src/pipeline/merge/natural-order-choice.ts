import { MergeBamError } from '../../base/support/errors.js';
import { BY_ZEROS, compareNaturally, type NaturalOrder, remoteness, Trait } from '../../formats/bam/natural-order.js';
import type { Breach } from '../read/order-check.js';

export interface NaturalOrderHints {
  /** The user's word, which the inputs must keep. */
  readonly stated?: NaturalOrder;
  /** What the headers suggest. It counts only where the records prove nothing. */
  readonly suggested?: NaturalOrder;
  /** Reads those inputs that can be read twice, up to the first names that tell how leading zeros were sorted. */
  readonly lookAhead?: () => Promise<Iterable<Breach>>;
}

const OLD_SAMTOOLS = 'samtools 1.16 or earlier';
const NEW_SAMTOOLS = 'samtools 1.17 or later';

/**
 * The one variant of samtools' natural order that a run keeps to. It is learnt from what the inputs break, and each
 * choice is put off until two records are met that the variants order differently.
 */
export class NaturalOrderChoice {
  /** A comparison could not be made. Call `settle`, and make it again. */
  isInDoubt = false;
  private zerosCount: boolean | undefined;
  private primaryFirst: boolean | undefined;
  /** The first place where each trait was seen broken. */
  private readonly breaches = new Map<Trait, Breach>();

  constructor(private readonly hints: NaturalOrderHints = {}) {
    if (!hints.stated) return;
    this.zerosCount = hints.stated === 'samtools-1.16';
    this.primaryFirst = hints.stated === 'samtools-1.20';
  }

  /** Takes what an input has shown so far, and refuses it if that is against the rule. */
  learn(breaches: Iterable<Breach>): void {
    for (const breach of breaches) {
      if (!this.breaches.has(breach.trait)) this.breaches.set(breach.trait, breach);
      if (breach.trait === Trait.PrimaryFirst) continue;
      const zerosCount = breach.trait === Trait.ZerosIgnored;
      if ((this.zerosCount ??= zerosCount) !== zerosCount) throw this.refusalOf(breach);
    }
  }

  async settle(): Promise<void> {
    this.learn((await this.hints.lookAhead?.()) ?? []);
    // Where zeros count, two names never tie, and so the records of each stay together.
    this.zerosCount ??= (this.hints.suggested ?? 'samtools-1.16') === 'samtools-1.16';
    this.isInDoubt = false;
  }

  compareNames(viewA: DataView, a: number, viewB: DataView, b: number): number {
    const difference = compareNaturally(viewA, a, viewB, b, this.zerosCount ?? true);
    if (this.zerosCount === undefined && Math.abs(difference) === BY_ZEROS) {
      this.isInDoubt ||= difference * compareNaturally(viewA, a, viewB, b, false) <= 0;
    }
    return difference;
  }

  /** For records of one read. To older versions they tie, so no input can prove either choice wrong. */
  compareFlags(a: number, b: number): number {
    const difference = remoteness(a) - remoteness(b);
    if (difference === 0) return 0;
    const { breaches, hints } = this;
    this.primaryFirst ??=
      !breaches.has(Trait.PrimaryFirst) &&
      !breaches.has(Trait.ZerosIgnored) &&
      (hints.suggested ?? 'samtools-1.20') === 'samtools-1.20';
    return this.primaryFirst ? difference : 0;
  }

  private refusalOf(breach: Breach): MergeBamError {
    const isOld = breach.trait === Trait.ZerosIgnored;
    const [own, other] = isOld ? [OLD_SAMTOOLS, NEW_SAMTOOLS] : [NEW_SAMTOOLS, OLD_SAMTOOLS];
    const opposite = this.breaches.get(isOld ? Trait.ZerosCount : Trait.ZerosIgnored);
    const fact = `${breach.where}, as ${own} sorts leading zeros`;
    const option = `--naturalOrder ${isOld ? 'samtools-1.16' : 'samtools-1.20'}`;
    const rest = opposite
      ? `but in ${opposite.where}, as ${other} does. Sort the inputs again with one version of samtools sort -n.`
      : this.hints.stated
        ? `but the order is to be that of ${other}. Use ${option}, or leave the option out.`
        : `but that showed too late in a pipe, and earlier names were merged as ${other} sorts them. Use ${option}.`;
    return new MergeBamError('NOT_SORTED', `${fact}, ${rest}`);
  }
}
