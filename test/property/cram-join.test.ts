// Joins of CRAM files against the model of a merge. They need no samtools.
import { gunzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { buildCram } from '../support/cram';
import { readsOfCram } from '../support/cram-reads';
import { forSeeds } from '../support/generators';
import { modelMerge } from '../support/model';
import { record, sequenceLines, SORTED } from '../support/records';
import { TINY } from '../support/sizes';
import { tinyRun } from '../support/tiny-run';
import { test } from '../support/workspace';

const CONTIGS = ['chr1', 'chr2', 'chrM'];

/** Sorted reads that often tie. Their names are those of an Illumina run, and tell them apart. */
function randomReads(random, count) {
  const reads = Array.from({ length: count }, () => ({
    contig: random.pick([...CONTIGS, undefined]),
    position: random.between(1, 4),
    reverse: random.chance(0.5),
    mate: random.pick([...CONTIGS, undefined]),
    group: random.pick(['a', 'a', 'b', 'c', undefined]),
  }));
  const placeOf = ({ contig, position }) => (contig ? 10 * CONTIGS.indexOf(contig) + position : 99);
  return reads
    .sort((a, b) => placeOf(a) - placeOf(b))
    .map((read, index) => ({
      ...(read.contig ? read : { group: read.group }),
      name: `M:1:FC:${1 + (index % 2)}:1:1:${index}`,
    }));
}

function inPieces(random, items, largest) {
  const pieces = [];
  for (let at = 0; at < items.length; at += pieces.at(-1).length)
    pieces.push(items.slice(at, at + random.between(1, largest)));
  return pieces;
}

/** Each file numbers the read groups in its own way, and all but the first lack the contigs that they do not use. */
function cramOf(random, containers, input) {
  const used = containers.flat(2).flatMap(({ contig, mate }) => [contig, mate]);
  const contigs = CONTIGS.filter((contig) => input === 0 || used.includes(contig));
  const groups = random.pick(['abc', 'cab', 'bca']);
  const header = [
    ...[SORTED, ...sequenceLines(Object.fromEntries(contigs.map((contig) => [contig, 900])))],
    ...[...groups].map((id) => `@RG\tID:${id}\tSM:s`),
  ];
  const hasTags = random.chance(0.3);
  const stored = ({ contig, mate, group, ...read }) => ({
    ...{ ...read, contig: contig && contigs.indexOf(contig), mate: mate && contigs.indexOf(mate) },
    ...(hasTags ? { tag: group } : { group: group && groups.indexOf(group) }),
  });
  const numbered = containers.map((slices) => slices.map((reads) => reads.map(stored)));
  return { bytes: buildCram(header, numbered, { names: random.pick(['stop', 'length']) }), hasTags };
}

const lineOf = ({ name, contig = '*', position, reverse }) =>
  record({ name, contig, position, flag: reverse ? 20 : 4 });

/** The options of a rule, and the read group that it gives a read. */
const RULES = [
  [{}, ({ group }) => group],
  [{ setRG: 'ID:new.{ID}' }, ({ group }) => group && `new.${group}`],
  [{ readGroup: ['ID:one', 'SM:s'] }, () => 'one'],
  [{ defaultRG: ['ID:rest', 'SM:s'] }, ({ group }) => group ?? 'rest'],
  [{ mode: 'flowcell-lane', sample: 's' }, ({ name }) => `FC.${name.split(':')[3]}.s_1`],
];

test('a join gives the reads of a merge, or else leaves the work to samtools', async ({ at }) => {
  let joins = 0;
  await forSeeds(40, async (random, seed) => {
    const inputs = Array.from({ length: random.between(1, 3) }, () => []);
    const reads = randomReads(random, 24);
    for (const slices of inPieces(random, inPieces(random, reads, 3), 2)) random.pick(inputs).push(slices);
    const crams = inputs.map((containers, input) => cramOf(random, containers, input));
    const files = crams.map(({ bytes }, input) => at.write(`${input}.cram`, bytes));
    const merged = modelMerge(inputs.map((containers) => containers.flat(2).map(lineOf)));
    const wanted = merged.map((line) => reads.find(({ name }) => line.startsWith(`${name}\t`)));
    const isWhole = (container) =>
      container.flat().every((read, at, [first]) => wanted[wanted.indexOf(first) + at] === read);
    const canJoin = inputs.flat().every(isWhole);

    const [rule, groupOf] = RULES[seed % RULES.length];
    const stop = new AbortController();
    const onLog = (line) => line.includes('goes through samtools') && stop.abort();
    const options = { files, output: 'out.cram', headers: 'compatible', verify: true, index: true, ...rule };
    const sizes = { ...TINY, containerJobBytes: random.pick([200, 1000, 5000]) };
    const run = tinyRun(at, sizes, { ...options, onLog, signal: stop.signal });
    if (!canJoin) return expect(run).rejects.toSatisfy(() => stop.signal.aborted);
    const { readGroups } = await run;
    joins++;

    const found = await readsOfCram(at.bytes('out/out.cram'));
    const factsOf = ({ name, contig, mate }, number) => [name, contig, mate, number];
    expect(found.map((read) => factsOf(read, inputs.length > 1 ? read.number : 0))).toEqual(
      wanted.map((read, number) => factsOf(read, inputs.length > 1 ? number : 0)),
    );
    // This reader does not see RG where it is stored as an ordinary tag.
    if (!crams.some(({ hasTags }) => hasTags)) expect(found.map(({ group }) => group)).toEqual(wanted.map(groupOf));
    for (const { id, reads } of readGroups) expect(reads).toBe(wanted.filter((read) => groupOf(read) === id).length);
    const indexed = String(gunzipSync(at.bytes('out/out.cram.crai')))
      .trim()
      .split('\n');
    const contigsOfSlices = inputs.flat(2).map((slice) => new Set(slice.map(({ contig }) => contig)).size);
    expect(indexed).toHaveLength(contigsOfSlices.reduce((sum, count) => sum + count));
  });
  expect(joins).toBeGreaterThan(20);
});
