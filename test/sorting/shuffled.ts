import { seededRandom } from '../support/random';
import { CONTIGS, record, sequenceLines } from '../support/records';

export const UNSORTED = [...sequenceLines(), '@RG\tID:a\tSM:S\tLB:z', '@RG\tID:b\tSM:S\tLB:y', '@RG\tID:c\tSM:S'];

const VALUES = [
  'A:q',
  'A:!',
  'i:-70000',
  'i:3',
  'i:4000000000',
  'f:3',
  'f:-0.5',
  'Z:',
  'Z:AB',
  'Z:ABC',
  'H:AB',
  'B:c,1',
  'B:s',
];

/**
 * Records in no order, with many ties in every order. They avoid what versions of samtools sort differently: hard
 * clips, CB tags, leading zeros, and secondary or supplementary records.
 */
export function shuffledRecords(seed, count, bases = 40) {
  const random = seededRandom(seed);
  const sequence = random.text('ACGT', bases);
  const cigar = () => random.pick([`${bases}M`, `3S${bases - 3}M`, `${bases - 2}M2S`, `1S5M4D2I${bases - 9}M1S`]);
  const contig = () => random.pick(Object.keys(CONTIGS));
  return Array.from({ length: count }, (_, index) => {
    const flag = random.pick([0, 16, 4, 20, 99, 147, 83, 163, 65, 113, 73, 89, 133, 165, 77, 141]);
    const isPlaced = !(flag & 4) || random.chance(0.5);
    const hasMate = (flag & 9) === 1;
    const own = isPlaced ? contig() : '*';
    const mate = hasMate ? contig() : '*';
    return record({
      name: `${random.pick(['r', 'q:'])}${random.between(1, 40)}${random.pick(['', 'x9', 'x10'])}`,
      ...{
        flag,
        contig: own,
        position: isPlaced ? random.between(1, 6) : 0,
        cigar: flag & 4 ? '*' : cigar(),
        sequence,
      },
      ...{ mate: hasMate && mate === own ? '=' : mate, matePosition: hasMate ? random.between(1, 6) : 0 },
      tags: [
        `XN:Z:${seed}.${index}`,
        ...(hasMate ? [`MC:Z:${cigar()}`] : []),
        ...[
          `RG:Z:${random.pick('abc')}`,
          `MI:Z:${random.pick(['1', '1/A', '1/B', '10', '2'])}`,
          `XV:${random.pick(VALUES)}`,
        ].filter(() => random.chance(0.8)),
      ],
    });
  });
}
