// What a merge and a sort do to lines of SAM, in the plainest way. It shares no code with the product.
import { CONTIGS, fieldsOf, tagOf } from './records';

const LAST = Infinity;
const has = (flag, bit) => Number((flag & bit) !== 0);

/** Compares two lists of numbers or texts, item by item. */
function compareLists(a, b) {
  const at = a.findIndex((item, index) => item !== b[index]);
  return at < 0 ? 0 : a[at] < b[at] ? -1 : 1;
}

/** Padded numbers compare as texts do. Where zeros count, more of them come first. */
function naturalName(name, zerosCount) {
  const pad = (_, zeros, number) => number.padStart(12, '0') + (zerosCount ? 9 - zeros.length : '');
  return name.replaceAll(/(0*)([1-9]\d*)/g, pad);
}

/**
 * Gives a function from a line to its `key` and its `rank`. Sorted input is in the order of its keys, and the rank breaks
 * ties. Template-coordinate order is modelled only for reads without a mapped mate and without clipping.
 */
function placing({
  order = 'coordinate',
  sort,
  naturalOrder = 'samtools-1.20',
  contigNames = Object.keys(CONTIGS),
  libraries = {},
}) {
  return (line) => {
    const { name, flag, contig, position, last } = fieldsOf(line);
    const [id, reverse, segment] = [contig === '*' ? LAST : contigNames.indexOf(contig), has(flag, 16), flag & 192];
    const remoteness = 2 * has(flag, 256) + has(flag, 2048);
    const coordinate = { key: [id, position], rank: id === LAST && !sort ? 0 : reverse };
    if (order === 'coordinate') return coordinate;
    if (order === 'none') return { key: [], rank: 0 };
    if (order === 'queryname') {
      const rank = segment + (naturalOrder === 'samtools-1.20' ? remoteness : 0);
      return { key: [naturalName(name, naturalOrder === 'samtools-1.16')], rank };
    }
    if (order === 'lexicographic') {
      const picard = 8 * (flag & 1 ? 1 - has(flag, 64) : 2) + 4 * reverse + remoteness;
      return { key: [name], rank: sort ? segment + remoteness : picard };
    }
    if (order === 'template-coordinate') {
      const end = flag & 4 ? [LAST, LAST, 0] : [id, reverse ? last : position, -reverse];
      return { key: [...end, libraries[tagOf(line, 'RG')] ?? '', name], rank: 0 };
    }
    const value = tagOf(line, order.slice('tag:'.length));
    return { ...coordinate, key: [value === undefined ? -LAST : Number(value), ...coordinate.key] };
  };
}

const compare = (a, b) => compareLists(a.key, b.key) || a.rank - b.rank;

function withPlaces(lines, settings) {
  const placeOf = placing(settings);
  return lines.map((line) => ({ line, ...placeOf(line) }));
}

/** A stable sort. `settings` has the options `order` and `naturalOrder`, the `contigNames`, and the `libraries` by ID. */
export function modelSort(lines, settings = {}) {
  return withPlaces(lines, { ...settings, sort: true })
    .sort(compare)
    .map(({ line }) => line);
}

/** Sorts just enough for a merge: records with one key stay as they are, whatever their ranks. */
export function sortedByKey(lines, settings = {}) {
  return withPlaces(lines, settings)
    .sort((a, b) => compareLists(a.key, b.key))
    .map(({ line }) => line);
}

/** Looks at every input's next record each time, and takes the lowest. The earlier input wins a tie. */
export function modelMerge(inputs, settings = {}) {
  const queues = inputs.map((lines) => withPlaces(lines, settings).reverse());
  const merged = [];
  for (let open; (open = queues.filter(({ length }) => length > 0)).length > 0;)
    merged.push(open.reduce((best, queue) => (compare(queue.at(-1), best.at(-1)) < 0 ? queue : best)).pop().line);
  return merged;
}
