import { Field } from '../../formats/bam/record-layout.js';
import { flagFieldsOf } from '../../formats/cram/series/flags.js';
import type { SliceSeries } from '../../formats/cram/series/slice-series.js';
import type { ContigCounts } from '../batch/contig-counts.js';
import type { KindCounter } from '../batch/flag-counts.js';

/** Counts a slice's records by their contigs and flags, each as the fixed fields of a BAM record. */
export async function countFlags(series: SliceSeries, counter: KindCounter, byContig: ContigCounts): Promise<void> {
  const { flags, contigs, mateContigs, mappingQualities, lengths } = await flagFieldsOf(series);
  const fields = new DataView(new ArrayBuffer(Field.Name));
  for (let record = 0; record < flags.length; record++) {
    fields.setInt32(Field.Reference, contigs[record], true);
    fields.setUint8(Field.MappingQuality, mappingQualities[record]);
    fields.setUint16(Field.Flag, flags[record], true);
    fields.setInt32(Field.SequenceLength, lengths[record], true);
    fields.setInt32(Field.MateReference, mateContigs[record], true);
    counter.add(fields, 0);
    byContig.add(contigs[record], flags[record]);
  }
}
