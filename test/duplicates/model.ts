// The rules of duplicate marking, written plainly on lines of SAM.

const groupBy = (items, keyOf) => {
  const groups = new Map();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return groups;
};
const short = (text) => (parseInt(text) << 16) >> 16;
const compareLists = (a, b) => a.map((value, at) => value - b[at]).find(Boolean) ?? 0;

function readOf(line, index, { contigs, libraryOf, umiTag }) {
  const [name, flagText, contig, position, , cigar, , , , , qualities, ...tags] = line.split('\t');
  const flag = Number(flagText);
  const tag = (key) => tags.find((each) => each.startsWith(`${key}:`))?.slice(5);
  const total = (text, kinds) =>
    [...text.matchAll(/(\d+)(\D)/g)].reduce((sum, [, length, kind]) => sum + (kinds.includes(kind) ? +length : 0), 0);
  const strand = flag & 16 ? 1 : 0;
  const clipped = total((strand ? /(\d+[SH])*$/ : /^(\d+[SH])*/).exec(cigar)[0], 'SH');
  const scores = [...(qualities === '*' ? '' : qualities)]
    .map((each) => each.charCodeAt(0) - 33)
    .filter((q) => q >= 15);
  const placeIn = (fields) =>
    [5, 7].includes(fields.length) && fields.slice(-3).every((field) => /^-?\d/.test(field))
      ? fields.slice(-3).map(short)
      : undefined;
  const fields = name.split(':');
  return {
    ...{ index, flag, strand, group: tag('RG'), library: libraryOf(tag('RG')), template: `${tag('RG')} ${name}` },
    umi: (umiTag && tag(umiTag)) ?? '',
    contig: contigs.indexOf(contig),
    end: strand ? +position + total(cigar, 'MDN=X') - 1 + clipped : position - clipped,
    score:
      Math.min(
        16383,
        scores.reduce((sum, each) => sum + each, 0),
      ) - (flag & 512 ? 16384 : 0),
    rank: placeIn(fields) ?? [-1, -1, -1],
    place: placeIn(fields) ?? (/^\d/.test(fields.at(-1)) ? undefined : placeIn(fields.slice(0, -1))),
    isPaired: (flag & 9) === 1,
  };
}

function pairOf([earlier, later]) {
  const distance = later.contig - earlier.contig || later.end - earlier.end;
  const reads = distance < 0 ? [later, earlier] : [earlier, later];
  const strands = reads.map(({ strand }) => strand);
  const ends = reads.flatMap(({ contig, end }) => [contig, end]);
  return { reads, key: [earlier.library, earlier.umi, ...ends, ...(distance === 0 ? strands.sort() : strands)].join() };
}

function worseOf(set) {
  const orderOf = ({ reads }) => [-reads.reduce((sum, { score }) => sum + score, 0), ...reads[0].rank, reads[0].index];
  return set.toSorted((a, b) => compareLists(orderOf(a), orderOf(b))).slice(1);
}

/** The number of items less the number of the clusters that `isNear` links. */
export function linkedItems(items, isNear) {
  let clusters = [];
  for (const item of items) {
    const near = clusters.filter((cluster) => cluster.some((other) => isNear(item, other)));
    clusters = [...clusters.filter((cluster) => !near.includes(cluster)), [item, ...near.flat()]];
  }
  return items.length - clusters.length;
}

function opticalIn(set, distance) {
  const firstReads = set.map(({ reads }) => reads.find(({ flag }) => flag & 64)).filter(({ place }) => place);
  return linkedItems(
    firstReads,
    (a, b) =>
      a.group === b.group &&
      a.strand === b.strand &&
      a.place.every((value, at) => Math.abs(value - b.place[at]) <= (at === 0 ? 0 : distance)),
  );
}

/** `lines` are in coordinate order. Gives them as they must be written, and the figures of each library. */
export function modelMarking(lines, settings) {
  const { opticalDistance = 100, wholeTemplates, removeDuplicates } = settings;
  const all = lines.map((line, index) => readOf(line, index, settings));
  const reads = all.filter(({ flag }) => !(flag & 0x904));
  const templates = groupBy(
    reads.filter(({ isPaired }) => isPaired),
    ({ template }) => template,
  );
  const pairs = [...templates.values()].filter(({ length }) => length === 2).map(pairOf);
  const pairSets = [...groupBy(pairs, ({ key }) => key).values()];
  const ends = groupBy(reads, ({ library, umi, contig, end, strand }) => [library, umi, contig, end, strand].join());
  const worseSingles = [...ends.values()].flatMap((set) => {
    const singles = set.filter(({ isPaired }) => !isPaired).map((read) => ({ reads: [read] }));
    return singles.length < set.length ? singles : worseOf(singles);
  });
  const duplicates = new Set([...pairSets.flatMap(worseOf), ...worseSingles].flatMap((each) => each.reads));
  const duplicateTemplates = new Set([...duplicates].map(({ template }) => template));
  const isMarked = (read) =>
    duplicates.has(read) || (wholeTemplates && read.flag & 0x904 && duplicateTemplates.has(read.template));

  const figures = [...groupBy(all, ({ library }) => library)].map(([library, own]) => {
    const count = (test) => own.filter(test).length;
    const ownSets = pairSets.filter(([{ reads }]) => reads[0].library === library);
    return {
      library,
      unpairedReads: count(({ flag, isPaired }) => !(flag & 0x904) && !isPaired),
      readPairs: Math.floor(count(({ flag, isPaired }) => !(flag & 0x904) && isPaired) / 2),
      secondaryOrSupplementary: count(({ flag }) => flag & 0x900 && !(flag & 4)),
      unmappedReads: count(({ flag }) => flag & 4),
      unpairedDuplicates: count((read) => duplicates.has(read) && !read.isPaired),
      pairDuplicates: count((read) => duplicates.has(read) && read.isPaired) / 2,
      opticalPairDuplicates: ownSets.reduce((sum, set) => sum + opticalIn(set, opticalDistance), 0),
    };
  });
  const written = all.flatMap((read) => {
    if (removeDuplicates && isMarked(read)) return [];
    const fields = lines[read.index].split('\t').filter((field, at) => at < 11 || !field.startsWith('DT:'));
    return fields.with(1, (read.flag & ~1024) | (isMarked(read) ? 1024 : 0)).join('\t');
  });
  return { lines: written, figures, duplicates: all.filter(isMarked).length };
}
