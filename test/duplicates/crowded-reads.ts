// Random templates that crowd on a few ends and places, so that every rule of duplicate marking decides some.
import { CONTIGS, record, sequenceLines, SORTED } from '../support/records';

/** The read groups a and b are one library. The sample T has a library of the same name. */
export const GROUPS = { a: ['S', 'L1'], b: ['S', 'L1'], c: ['S', 'L2'], d: ['T', 'L1'] };

export function headerOf(groups = GROUPS) {
  const lines = Object.entries(groups).map(([id, [sample, library]]) => `@RG\tID:${id}\tSM:${sample}\tLB:${library}`);
  return [SORTED, ...sequenceLines(), ...lines];
}

function nameOf(random, number, endsInUmi) {
  // 65,636 wraps to 100 in 16 bits, and 40,000 to a negative number.
  const near = () => random.pick([100, 100, 100, 65_636, 40_000]) + random.pick([0, 0, 1, 60, 100, 101, 202]);
  const place = `${random.pick([1101, 1101, 1101, 1102])}:${near()}:${near()}`;
  const seven = `M${number}:1:FC:1:${place}`;
  return random.pick([
    seven,
    seven,
    seven,
    `M${number}:1:${place}#0`,
    `read${number}`,
    endsInUmi ? `${seven}:ACGT` : seven,
  ]);
}

/** An alignment whose unclipped 5′ end is at `end`. */
function alignment(random, { contig, end, isReverse }, longClips) {
  const clip = () => random.pick(['', '', '', '2S', '1H2S', '3H', ...(random.chance(longClips) ? ['30H'] : [])]);
  const [first, last] = [clip(), clip().replace(/(\d+H)(\d+S)/, '$2$1')];
  const total = (text, kinds) => [...text.matchAll(kinds)].reduce((sum, [, length]) => sum + Number(length), 0);
  const middle = random.pick(['9M', '9M', '4M1I4M', '4M2D5M', '4M25N5M']);
  const cigar = first + middle + last;
  const bases = total(cigar, /(\d+)[MIS]/g);
  const position = isReverse ? end - total(middle + last, /(\d+)[MDNSH]/g) + 1 : end + total(first, /(\d+)[SH]/g);
  const qualities = random.pick([() => '*', () => 'I'.padEnd(bases, '#'), () => random.text('/0I', bases)])();
  return { contig, position, cigar, sequence: 'A'.repeat(bases), qualities, flag: isReverse ? 16 : 0 };
}

/** Gives the lines of `count` templates, in no order. */
export function crowdedReads(random, count, { groups = 'aabbcd', places = 4, longClips = 0, endsInUmi = true } = {}) {
  const contigs = Object.keys(CONTIGS).slice(0, 2);
  const someEnd = () => ({
    contig: random.pick(contigs),
    end: 100 + 20 * random.below(places),
    isReverse: random.chance(0.5),
  });
  const molecules = Array.from({ length: Math.ceil(count / 4) }, () => {
    const first = someEnd();
    const near = { ...first, end: first.end + random.pick([0, 5, 20]), isReverse: !first.isReverse };
    return [first, random.chance(0.7) ? near : someEnd()];
  });
  return Array.from({ length: count }, (_, number) => {
    const name = nameOf(random, number, endsInUmi);
    const tags = [`RG:Z:${random.pick(groups)}`, ...random.pick([[], ['RX:Z:AAAA'], ['RX:Z:AAAA'], ['RX:Z:CCCC']])];
    const line = (fields, flag) => {
      const old = random.chance(0.1);
      const extra = (old ? 1024 : 0) | (random.chance(0.03) ? 512 : 0);
      const allTags = old && random.chance(0.3) ? ['DT:Z:LB', ...tags] : tags;
      return record({ name, ...fields, flag: fields.flag | flag | extra, tags: allTags });
    };
    const ends = random.pick(molecules);
    const [one, two] = (random.chance(0.3) ? ends.toReversed() : ends).map((end) => alignment(random, end, longClips));
    // PNEXT is often wrong in real files.
    const withMate = (own, other) => ({
      ...own,
      mate: own.contig === other.contig ? '=' : other.contig,
      matePosition: 7,
    });
    const unmapped = { contig: one.contig, position: one.position, cigar: '*', flag: 4 };
    const primaries = random.pick([
      ...Array(6).fill(() => [line(withMate(one, two), 65), line(withMate(two, one), 129)]),
      () => [line(withMate(one, two), 65)],
      () => [line(one, 0)],
      () => [line(one, 0)],
      () => [line(withMate(one, one), 73), line(withMate(unmapped, one), 133)],
      () => [line({ contig: '*', flag: 4 }, 77), line({ contig: '*', flag: 4 }, 141)],
    ])();
    const isMapped = !primaries[0].includes('\t*\t0\t0\t*\t');
    const further =
      isMapped && random.chance(0.2) ? [line(alignment(random, someEnd(), 0), random.pick([256, 2048]))] : [];
    return [...primaries, ...further];
  }).flat();
}
