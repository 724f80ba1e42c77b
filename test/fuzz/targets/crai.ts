import assert from 'node:assert';
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { FileSource } from '../../../dist/base/io/sources/file-source.js';
import { encodeContainerHeader, EOF_MARKER } from '../../../dist/formats/cram/layout/container.js';
import { ContainerFinder } from '../../../dist/formats/cram/query/container-finder.js';
import { parseCrai } from '../../../dist/formats/cram/query/crai-reader.js';
import { headerOfLines } from '../../../dist/formats/header/header-lines.js';
import { mutate } from '../../support/mutation';
import { sequenceLines } from '../../support/records';
import { unlessRefused } from '../refusal';

const { references } = headerOfLines(sequenceLines({ chr1: 1000, chr2: 1000 }), 'the header');
/** Contig, start and span. Some containers have a long read, which reaches far past the next ones. */
const SPANS = [
  [0, 5, 20],
  [0, 10, 990],
  [0, 50, 900],
  [0, 100, 120],
  [0, 200, 50],
  [1, 1, 950],
  [1, 30, 20],
  [1, 80, 9],
  [-1, 0, 1],
];
const BODY_BYTES = 40;

/** Only the containers' headers are read, so their bodies can be blank. */
function writeContainers(path) {
  let offset = 0;
  const containers = SPANS.map(([contig, start, span]) => {
    const counts = { records: 1, recordCounter: 0n, bases: 1n, bodySize: BODY_BYTES, blockCount: 1, landmarks: [10] };
    const bytes = Buffer.concat([encodeContainerHeader({ contig, start, span, ...counts }), Buffer.alloc(BODY_BYTES)]);
    return { contig, start, span, bytes, offset: (offset += bytes.length) - bytes.length };
  });
  writeFileSync(path, Buffer.concat([...containers.map(({ bytes }) => bytes), EOF_MARKER]));
  return containers;
}

export function targets({ folder }) {
  const path = join(folder, 'indexed.cram');
  const containers = writeContainers(path);
  const index = containers
    .map(({ contig, start, span, offset }) => `${contig}\t${start}\t${span}\t${offset}\t10\t30\n`)
    .join('');

  async function query(crai, region) {
    const file = new FileSource(path, statSync(path));
    try {
      const finder = await ContainerFinder.open(file, 0, references, parseCrai(crai, 'fuzzed.crai'));
      return (await finder.isPlausible()) ? await finder.findByIndex([region], Infinity) : undefined;
    } finally {
      await file.close();
    }
  }

  return {
    // A damaged index may be rejected, but one that is used must lead to every container of the region.
    crai: async (random) => {
      const changeNumber = (number) => (random.chance(0.04) ? random.below(2 * Math.abs(number) + 2) : number);
      const crai = random.pick([
        () => mutate(random, gzipSync(index)),
        () => mutate(random, Buffer.from(index)),
        () => Buffer.from(index.replace(/-?\d+/g, changeNumber)),
        () => Buffer.from(index.replace(new RegExp(`\\t${random.pick(SPANS)[2]}\\t`), `\t${random.below(999)}\t`)),
      ])();
      const start = random.below(1000);
      const region = random.chance(0.1)
        ? { reference: -1, start: 0, end: Infinity }
        : { reference: random.below(2), start, end: start + random.between(1, 200) };
      const found = await unlessRefused(query(crai, region));
      for (const { contig, start, span, offset } of found ? containers : []) {
        const overlaps =
          contig === region.reference && (contig < 0 || (start - 1 < region.end && region.start < start - 1 + span));
        assert(!overlaps || found.some((each) => each.offset === offset), 'a wrong index hid a container');
      }
      return found !== undefined;
    },
  };
}
