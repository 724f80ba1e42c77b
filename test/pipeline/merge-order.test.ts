// How a merge by name decides between the variants of samtools' natural order.
import { expect, test } from 'vitest';
import { Trait } from '../../dist/formats/bam/natural-order.js';
import { NaturalRule } from '../../dist/formats/order/ordering.js';
import { MergeOrder } from '../../dist/pipeline/merge/merge-order.js';

const BOTH_RULES = NaturalRule.ZerosCount | NaturalRule.PrimaryFirst;
const breach = (trait, where = 'x.bam') => ({ trait: Trait[trait], where });
const orderWith = (hints) => new MergeOrder({ order: 'queryname' }, hints);

test.each([
  [{}, [], true, true],
  [{ suggested: 'samtools-1.16' }, [], true, false],
  [{ suggested: 'samtools-1.17' }, [], false, false],
  [{ suggested: 'samtools-1.20' }, [], false, true],
  [{ suggested: 'samtools-1.20' }, ['ZerosIgnored'], true, false],
  [{ suggested: 'samtools-1.16' }, ['ZerosCount'], false, false],
  [{}, ['ZerosCount'], false, true],
  [{}, ['PrimaryFirst'], true, false],
  [{ lookAhead: async () => [breach('ZerosCount')] }, [], false, true],
  [{ stated: 'samtools-1.17' }, [], false, false],
  [{ stated: 'samtools-1.20' }, ['PrimaryFirst'], false, true],
])('with the hints %j and the broken traits %j', async (hints, broken, zerosCount, primaryFirst) => {
  const order = orderWith(hints);
  await order.learn(broken.map((trait) => breach(trait)));
  await order.decide(BOTH_RULES);
  expect(order.ordering).toEqual({ order: 'queryname', zerosCount, primaryFirst });
});

test('only the rule that is needed is decided', async () => {
  const [one, other] = [orderWith({}), orderWith({})];
  await Promise.all([one.decide(NaturalRule.ZerosCount), other.decide(NaturalRule.PrimaryFirst)]);
  expect([one.ordering.primaryFirst, other.ordering.zerosCount]).toEqual([undefined, undefined]);
});

test('an input that contradicts the order is refused, with a remedy that fits', async () => {
  const refusalOf = async (order, ...breaches) => {
    const { code, message } = await order.learn(breaches).catch((error) => error);
    return `${code}: ${message}`;
  };
  const decided = orderWith({});
  await decided.decide(BOTH_RULES);
  const refusals = [
    await refusalOf(orderWith({}), breach('ZerosCount', 'a.bam'), breach('ZerosCount'), breach('ZerosIgnored')),
    await refusalOf(orderWith({}), breach('ZerosIgnored', 'a.bam'), breach('ZerosCount')),
    await refusalOf(orderWith({ stated: 'samtools-1.20' }), breach('ZerosIgnored')),
    await refusalOf(decided, breach('ZerosCount')),
  ];
  expect(refusals.join('\n')).toMatchInlineSnapshot(`
    "NOT_SORTED: x.bam, as samtools 1.16 or earlier sorts leading zeros, but in a.bam, as samtools 1.17 or later does. Add --sort, which sorts all inputs by one version's rule.
    NOT_SORTED: x.bam, as samtools 1.17 or later sorts leading zeros, but in a.bam, as samtools 1.16 or earlier does. Add --sort, which sorts all inputs by one version's rule.
    NOT_SORTED: x.bam, as samtools 1.16 or earlier sorts leading zeros, but --naturalOrder asks for the order of samtools 1.17 or later. Use --naturalOrder samtools-1.16, or leave the option out.
    NOT_SORTED: x.bam, as samtools 1.17 or later sorts leading zeros, but a pipe showed this too late, and earlier names were merged as samtools 1.16 or earlier sorts them. Use --naturalOrder samtools-1.20."
  `);
});
