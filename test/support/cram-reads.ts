import { StreamSource } from '../../dist/base/io/sources/stream-source.js';
import { readContainer } from '../../dist/formats/cram/layout/container.js';
import { ContainerReader, containersOf } from '../../dist/formats/cram/layout/container-reader.js';
import { readFileStart } from '../../dist/formats/cram/layout/file-header.js';
import { contigsOf } from '../../dist/formats/cram/series/places.js';
import { groupIdsOf } from '../../dist/formats/cram/series/read-groups.js';
import { seriesOf } from '../../dist/formats/cram/series/slice-series.js';

/** Reads a file that was made from those of buildCram, without samtools. `number` follows from the record counter. */
export async function readsOfCram(bytes) {
  const source = new StreamSource('test.cram', [bytes]);
  const { header } = await readFileStart(source);
  const groups = groupIdsOf(header);
  const nameOf = (contig) => (contig < 0 ? undefined : header.references.nameOf(contig));
  const reads = [];
  for (let reader = new ContainerReader(source), run; (run = await reader.next());) {
    for (const container of containersOf(run)) {
      for (const series of seriesOf(await readContainer(container.bytes))) {
        const { records, recordCounter } = series.slice;
        const [names, contigs] = [await series.arrays('RN', records), await contigsOf(series)];
        const [numbers, mates] = [await series.integers('RG', records), await series.integers('NS', records)];
        for (let at = 0; at < records; at++) {
          const name = String(Buffer.from(names.bytes.subarray(names.starts[at], names.ends[at])));
          const place = { contig: nameOf(contigs[at]), mate: nameOf(mates[at]) };
          reads.push({ name, group: groups[numbers[at]], ...place, number: Number(recordCounter) + at });
        }
      }
    }
  }
  return reads;
}
