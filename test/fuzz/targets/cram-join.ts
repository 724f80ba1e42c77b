import assert from 'node:assert';
import { returnBuffer } from '../../../dist/base/support/buffer-pool.js';
import { NeedsDecoding } from '../../../dist/formats/cram/faults.js';
import { EOF_MARKER } from '../../../dist/formats/cram/layout/container.js';
import { CRAM_TASKS } from '../../../dist/pipeline/cram/cram-tasks.js';
import { mergeContainers } from '../../../dist/pipeline/cram/container-merge.js';
import { buildCram } from '../../support/cram';
import { readsOfCram } from '../../support/cram-reads';
import { mutate } from '../../support/mutation';
import { unlessRefused } from '../refusal';

const CONTIGS = ['c0', 'c1', 'c2', 'c3'];
const GROUPS = ['g0', 'g1', 'g2'];
const OUTPUT_START = buildCram(
  [...CONTIGS.map((name) => `@SQ\tSN:${name}\tLN:9`), ...GROUPS.map((id) => `@RG\tID:${id}`)],
  [],
).subarray(0, -EOF_MARKER.length);

/** An input has two of the contigs, and one read group. Few positions make many ties. */
function randomInput(random, input) {
  const first = random.below(CONTIGS.length - 1);
  const contigMap = Int32Array.of(first, random.between(first + 1, CONTIGS.length - 1));
  const reads = Array.from({ length: random.below(4) }, (_, at) => {
    const place = random.chance(0.2) ? {} : { contig: random.below(2), position: random.between(1, 2) };
    const mate = place.contig === undefined ? undefined : random.below(2);
    return { name: `${input}.${at}`, group: 0, ...place, mate, reverse: random.chance(0.5) };
  }).sort((a, b) => (a.contig ?? 9) - (b.contig ?? 9) || (a.position ?? 0) - (b.position ?? 0));
  const containers = [];
  for (const read of reads) {
    if (random.chance(0.1)) containers.push([]);
    if (containers.length === 0 || random.chance(0.4)) containers.push([[]]);
    if (containers.at(-1).length === 0 || random.chance(0.2)) containers.at(-1).push([]);
    containers.at(-1).at(-1).push(read);
    Object.assign(read, { input, container: `${input}.${containers.length}` });
  }
  return { contigMap, reads, containers };
}

/** The rule of the manual, applied one record at a time. */
function mergeRecords(inputs) {
  const left = inputs.map(({ reads }) => [...reads]);
  const keyOf = ({ input, contig, position, reverse }) =>
    (contig === undefined ? 9000 : 1000 * inputs[input].contigMap[contig] + 100 * position + 10 * reverse) + input;
  const merged = [];
  for (let heads; (heads = left.flatMap((reads) => reads.slice(0, 1))).length > 0;) {
    merged.push(left[heads.sort((a, b) => keyOf(a) - keyOf(b))[0].input].shift());
  }
  return merged;
}

function inMemory(bytes) {
  return {
    name: 'fuzzed.cram',
    position: 0,
    async read(target) {
      const piece = bytes.subarray(this.position, this.position + target.length);
      target.set(piece);
      this.position += piece.length;
      return piece.length;
    },
    unread(piece) {
      this.position -= piece.length;
    },
  };
}

/** The joined file, each part of which has passed the comparison. Undefined if the join is left to samtools. */
async function join(inputs, tamper) {
  const files = inputs.map(({ containers, contigMap }) => {
    const records = buildCram([], containers, { tamper, hasHeader: false });
    return { source: inMemory(records), start: 0, contigMap };
  });
  const pieces = [OUTPUT_START];
  let recordCounter = 0;
  try {
    for await (const run of mergeContainers(files)) {
      const settings = {
        ...{ file: 'fuzzed.cram', rule: { kind: 'kept' }, oldIds: [GROUPS[run.input]], newIds: GROUPS },
        ...{
          contigMap: files[run.input].contigMap,
          uncertainContigs: new Set(),
          unsupportedTags: [],
          countsFlags: true,
          indexes: true,
        },
      };
      const job = (contigCount) => {
        const orderCheck = { contigCount, needsEveryPosition: true };
        return { ...run, bytes: run.bytes.slice(), recordCounter, settings: { ...settings, orderCheck } };
      };
      const copied = await CRAM_TASKS.copyContainers({ ...job(2), writes: true });
      if (!copied.bytes) return undefined;
      pieces.push(Buffer.from(copied.bytes));
      const compared = await CRAM_TASKS.compareContainers({ ...job(4), written: copied.bytes, writtenOffset: 0 });
      assert.equal(compared.difference, undefined);
      assert.deepEqual(compared.index ?? copied.index, copied.index);
      recordCounter += run.records;
      returnBuffer(run.bytes);
    }
  } catch (error) {
    if (error instanceof NeedsDecoding) return undefined;
    throw error;
  }
  return Buffer.concat([...pieces, EOF_MARKER]);
}

export function targets() {
  return {
    // A join must succeed exactly if a merge of the records keeps every container whole, and give the same reads.
    'cram-join': async (random) => {
      const inputs = Array.from({ length: random.between(2, 3) }, (_, input) => randomInput(random, input));
      if (random.chance(0.3)) {
        // With right CRCs, the damage reaches the contig numbers, positions and counts.
        let left = random.below(80);
        return (
          (await unlessRefused(join(inputs, (_part, bytes) => (left-- ? bytes : mutate(random, bytes))))) !== undefined
        );
      }
      const merged = mergeRecords(inputs);
      const pieces = merged.map(({ container }) => container).filter((container, at, all) => container !== all[at - 1]);
      const joined = await join(inputs);
      assert.equal(joined !== undefined, new Set(pieces).size === pieces.length);
      if (!joined) return false;
      const expected = merged.map(({ name, input, contig, mate }, number) => {
        const nameOf = (own) => CONTIGS[inputs[input].contigMap[own]];
        return { name, group: GROUPS[input], contig: nameOf(contig), mate: nameOf(mate), number };
      });
      assert.deepStrictEqual(await readsOfCram(joined), expected);
      return true;
    },
  };
}
