// Random inputs and sizes for the property tests. Each function takes a `seededRandom`.
import { SamFileHeader, SamRecord } from '../../dist/index.js';
import { bamHeader, EOF_MARKER, packBlocks } from './bgzf';
import { seededRandom } from './random';
import { CONTIGS, record, samText, sequenceLines } from './records';
import { TINY } from './sizes';
import { isThorough } from './thorough';

export const ORDERS = ['coordinate', 'queryname', 'lexicographic', 'tag:XV', 'template-coordinate'];

/** The LB of each read group. Their samples are S1, S2, S1 and S3. */
export const LIBRARIES = { a: 'z', b: 'y', c: 'x', d: 'y' };
export const SAMPLES = { a: 'S1', b: 'S2', c: 'S1', d: 'S3' };
export const GROUPED_HEADER = [
  ...sequenceLines(),
  ...Object.keys(SAMPLES).map((id) => `@RG\tID:${id}\tSM:${SAMPLES[id]}\tLB:${LIBRARIES[id]}`),
];

/** Checks a property with the seeds from 1 on, and with ten times as many in the thorough run. A failure names its seed. */
export async function forSeeds(count, property) {
  for (let seed = 1; seed <= (isThorough ? 10 : 1) * count; seed++) {
    try {
      await property(seededRandom(seed), seed);
    } catch (error) {
      error.message = `With seed ${seed}: ${error.message}`;
      throw error;
    }
  }
}

/** Tiny sizes whose boundaries fall in other places each time. Some ranges are a single record. */
export function randomSizes(random) {
  return {
    ...TINY,
    chunkBytes: random.pick([700, 1500, 4000]),
    textChunkBytes: random.pick([300, 1500, 4000]),
    rangeBytes: random.pick([300, 900, 900, 2000, 2000, 5000]),
    blockBytes: random.pick([500, 1500, Infinity]),
    sourcesReadAhead: random.pick([2, 64]),
    inputsKeepingBlocks: 2,
    sourcesPerLoad: random.pick([2, 32]),
    fewSources: random.pick([1, 16]),
    interpolatedRounds: random.pick([0, 12]),
    runsMergedInMemory: random.pick([2, 3, 32]),
    filesBesideMemory: random.pick([0, 2, 16]),
    filesMergedAtOnce: random.pick([2, 3, 500]),
    // Below 768 KiB for each, only two temporary files are merged at once, and none beside the memory.
    extraSortMemoryBytes: random.pick([0, 2 ** 24]),
    spareQueuedJobs: random.below(2),
  };
}

/**
 * Reads in no order that often tie in every order, and that the tag XN tells apart. Their places and names are among
 * `span` values after `offset`, so that inputs can interleave closely or lie apart. Each has one of the read groups.
 */
export function tyingRecords(random, count, { label = 'r', span = 6, offset = 0, zeros = false, moreTags } = {}) {
  const near = () => offset + random.between(1, span);
  return Array.from({ length: count }, (_, index) => {
    const flag = random.pick([0, 0, 16, 16, 4, 20, 73, 89, 137, 153, 77, 141, 256, 272, 2048, 2121, 329]);
    const isPlaced = !(flag & 4) || random.chance(0.5);
    const bases = random.chance(0.02) ? 900 : random.between(20, 60);
    const position = isPlaced ? near() : 0;
    return record({
      name: `q${zeros ? random.pick(['', '', '0', '00']) : ''}${near()}${random.pick(['', '', 'x9', 'x10'])}`,
      contig: !isPlaced ? '*' : span > 6 ? 'chr2' : random.pick(Object.keys(CONTIGS)),
      ...{ flag, position, cigar: flag & 4 ? '*' : `${bases}M` },
      // These bases compress well, which makes a block worth copying.
      sequence: random.pick('ACGT').repeat(bases),
      tags: [
        `XN:Z:${label}.${index}`,
        `RG:Z:${random.pick('aaabbcd')}`,
        ...(random.chance(0.9) ? [`XV:i:${near()}`] : []),
        ...(moreTags?.(random) ?? []),
      ],
    });
  });
}

/** A BAM file whose blocks hold about `blockBytes`. They end where records do, as in htslib, unless `cutsRecords`. */
export function bamFile(lines, header, { blockBytes = 600, cutsRecords = false, contigs = CONTIGS } = {}) {
  const parsedHeader = new SamFileHeader(samText([], header));
  const records = lines.map((line) => Buffer.from(SamRecord.parse(line, parsedHeader).stored.contents()));
  const start = bamHeader(samText([], header), contigs);
  if (cutsRecords) return packBlocks(Buffer.concat([start, ...records]), blockBytes);
  const blocks = [start];
  for (const [index, bytes] of records.entries()) {
    const fits = index > 0 && blocks.at(-1).length + bytes.length <= blockBytes;
    blocks.push(fits ? Buffer.concat([blocks.pop(), bytes]) : bytes);
  }
  return Buffer.concat([...blocks.map((block) => packBlocks(block).subarray(0, -EOF_MARKER.length)), EOF_MARKER]);
}

/** Writes each list of lines as SAM or as BAM with small blocks, and gives the paths. */
export function writeInputs(at, random, inputs, header = GROUPED_HEADER) {
  return inputs.map((lines, index) => {
    if (random.chance(0.2)) return at.sam(`input${index}`, lines, header);
    const layout = { blockBytes: random.pick([250, 600, 1400]), cutsRecords: random.chance(0.4) };
    return at.write(`input${index}`, bamFile(lines, header, layout));
  });
}
