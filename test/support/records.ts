import { seededRandom } from './random';

export const CONTIGS = { chr1: 1_000_000, chr2: 500_000, chrM: 16_569 };
export const SORTED = '@HD\tVN:1.6\tSO:coordinate';

export function sequenceLines(contigs = CONTIGS) {
  return Object.entries(contigs).map(([name, length]) => `@SQ\tSN:${name}\tLN:${length}`);
}

export const HEADER = [SORTED, ...sequenceLines()];

export function samText(records, header = HEADER) {
  return [...header, ...records].map((line) => `${line}\n`).join('');
}

/** A line of SAM that has plain values in the fields that are not given. */
export function record(fields = {}) {
  const { name = 'read', contig = 'chr1', position = contig === '*' ? 0 : 100, flag = contig === '*' ? 4 : 0 } = fields;
  const { cigar = contig === '*' ? '*' : '4M', sequence = 'ACGT', qualities = '*', tags = [] } = fields;
  const { mapq = 0, mate = '*', matePosition = 0, length = 0 } = fields;
  return [name, flag, contig, position, mapq, cigar, mate, matePosition, length, sequence, qualities, ...tags].join(
    '\t',
  );
}

/** Varied records in coordinate order, the same for one seed. `span` crowds them, which makes ties. */
export function buildRecords(seed, count, { contigs = CONTIGS, span = Infinity, lane = 1 } = {}) {
  const random = seededRandom(seed);
  const names = Object.keys(contigs);
  const places = Array.from({ length: count }, () => {
    const id = random.chance(0.03) ? names.length : random.below(names.length);
    return { id, position: id < names.length ? random.between(1, Math.min(span, contigs[names[id]])) : 0 };
  });
  places.sort((a, b) => a.id - b.id || a.position - b.position);
  return places.map(({ id, position }, index) => {
    const contig = names[id] ?? '*';
    const isMapped = contig !== '*' && random.chance(0.96);
    const bases = random.between(30, 100);
    const gap = random.pick(['1D', '7D', `${random.between(1, 40_000)}N`]);
    const cigars = [`${bases}M`, `${bases}M`, `5S${bases - 5}M`, `10M2I${bases - 12}M3H`, `10M${gap}${bases - 10}M`];
    const mate = random.pick([...names.slice(0, 3), '*']);
    return record({
      name: `M1:7:FC${lane % 2}:${lane}:1101:${seed}:${index}`,
      flag: (random.pick([0, 16, 99, 147, 83, 163, 73, 1123, 2064, 272, 577]) | (isMapped ? 0 : 4)) >>> 0,
      ...{ contig, position, mapq: random.below(61), cigar: isMapped ? random.pick(cigars) : '*' },
      ...{
        mate: mate === contig && mate !== '*' ? '=' : mate,
        matePosition: mate === '*' ? 0 : random.between(1, 9999),
      },
      length: random.between(-500, 500),
      sequence: random.text('ACGTACGTACGTN', bases),
      qualities: random.chance(0.05) ? '*' : random.text('FFFFFFF:,#', bases),
      tags: randomTags(random),
    });
  });
}

function randomTags(random) {
  return [
    `NM:i:${random.below(5)}`,
    `XI:i:${random.pick([-(2 ** 31), -32769, -129, -1, 255, 256, 65536, 2 ** 32 - 1])}`,
    `XA:A:${random.pick('!a~')}`,
    `XZ:Z:${random.text('ab :,', random.below(12))}`,
    `XF:f:${random.between(-999, 999) / 8}`,
    `XH:H:${random.text('09AF', 2 * random.below(4))}`,
    `XB:B:${random.pick(['c,-128,127', 'C', 's,-300', 'S,65535,0', 'i,-70000', 'I,4294967295', 'f,0.5,-2'])}`,
  ].filter(() => random.chance(0.4));
}

export function fieldsOf(line) {
  const [name, flag, contig, position, , cigar, , , , , , ...tags] = line.split('\t');
  const lengths = [...cigar.matchAll(/(\d+)[MDN=X]/g)].map(([, length]) => Number(length));
  const span = flag & 4 ? 1 : lengths.reduce((sum, length) => sum + length, 0) || 1;
  return { name, flag: Number(flag), contig, position: Number(position), last: Number(position) + span - 1, tags };
}

export function tagOf(line, key) {
  return line
    .split('\t')
    .slice(11)
    .find((tag) => tag.startsWith(`${key}:`))
    ?.slice(5);
}

/** The tie rule, in the plainest way: look at every input's current record each time. */
export function naiveMerge(inputs, contigs = CONTIGS) {
  const names = Object.keys(contigs);
  const keyOf = (line) => {
    const { contig, position, flag } = fieldsOf(line);
    return contig === '*' ? Infinity : names.indexOf(contig) * 2 ** 33 + position * 2 + (flag & 16 ? 1 : 0);
  };
  const queues = inputs.map((lines) => lines.map((line) => ({ line, key: keyOf(line) })).reverse());
  const merged = [];
  for (let open; (open = queues.filter(({ length }) => length > 0)).length > 0;) {
    merged.push(open.reduce((best, queue) => (queue.at(-1).key < best.at(-1).key ? queue : best)).pop().line);
  }
  return merged;
}

/** `first` and `last` count from 1, and are both included. */
export function overlapping(lines, contig, first = 1, last = Infinity) {
  return lines.filter((line) => {
    const fields = fieldsOf(line);
    return fields.contig === contig && (contig === '*' || (fields.position <= last && fields.last >= first));
  });
}

export function splitSam(text) {
  const lines = text.split('\n').slice(0, -1);
  return { header: lines.filter((line) => line[0] === '@'), records: lines.filter((line) => line[0] !== '@') };
}
