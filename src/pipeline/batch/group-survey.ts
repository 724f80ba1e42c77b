// What is counted for each read group to notice lanes that do not belong together. BAM and CRAM both feed it.
import type { ByteString } from '../../base/support/bytes.js';
import { Flag } from '../../formats/bam/record-layout.js';

/** The read group of each record, as an index into `ids`. It is negative for a record that has none. */
export interface RecordGroups {
  readonly ids: readonly ByteString[];
  readonly ofRecord: Int32Array;
}

export interface MarkCounts {
  /** Mapped primary records. */
  examined: number;
  marked: number;
}

/** By the ID of a read group, which is '' for the reads that have none. */
export interface GroupSurvey {
  readonly marks?: ReadonlyMap<ByteString, MarkCounts>;
  /** How often each value of the BC tag occurs in a sample of the reads. */
  readonly indexBarcodes?: ReadonlyMap<ByteString, ReadonlyMap<ByteString, number>>;
}

const SAMPLED_RECORDS = 500;
/** A library has a few barcodes, and they are among the first that are seen. The rest are errors, counted under ''. */
const MOST_BARCODES = 200;

/** The flag of record `n` is `flags[n * stride]`. */
export function countMarks(
  { ids, ofRecord }: RecordGroups,
  count: number,
  flags: Int32Array,
  stride: number,
): GroupSurvey['marks'] {
  const [examined, marked] = [new Int32Array(ids.length + 1), new Int32Array(ids.length + 1)];
  for (let index = 0; index < count; index++) {
    const flag = flags[index * stride];
    if (flag & (Flag.Unmapped | Flag.Secondary | Flag.Supplementary)) continue;
    examined[ofRecord[index] + 1]++;
    if (flag & Flag.Duplicate) marked[ofRecord[index] + 1]++;
  }
  const survey = new SurveyTotals();
  examined.forEach(
    (reads, at) => reads > 0 && survey.addMarks(ids[at - 1] ?? '', { examined: reads, marked: marked[at] }),
  );
  return survey.marks;
}

export function sampleIndexBarcodes(
  { ids, ofRecord }: RecordGroups,
  count: number,
  barcodeOf: (index: number) => ByteString | undefined,
): GroupSurvey['indexBarcodes'] {
  const survey = new SurveyTotals();
  // An even step could meet only one of two read groups that take turns.
  const step = Math.ceil(count / SAMPLED_RECORDS) | 1;
  for (let index = 0; index < count; index += step) {
    const barcode = barcodeOf(index);
    if (barcode) survey.addBarcode(ids[ofRecord[index]] ?? '', barcode, 1);
  }
  return survey.indexBarcodes;
}

export class SurveyTotals implements GroupSurvey {
  readonly marks = new Map<ByteString, MarkCounts>();
  readonly indexBarcodes = new Map<ByteString, Map<ByteString, number>>();

  add({ marks, indexBarcodes }: GroupSurvey): void {
    for (const [id, counts] of marks ?? []) this.addMarks(id, counts);
    for (const [id, own] of indexBarcodes ?? [])
      for (const [barcode, reads] of own) this.addBarcode(id, barcode, reads);
  }

  addMarks(id: ByteString, { examined, marked }: MarkCounts): void {
    const known = this.marks.get(id) ?? { examined: 0, marked: 0 };
    this.marks.set(id, { examined: known.examined + examined, marked: known.marked + marked });
  }

  addBarcode(id: ByteString, barcode: ByteString, reads: number): void {
    const own = this.indexBarcodes.get(id) ?? new Map<ByteString, number>();
    const key = own.has(barcode) || own.size < MOST_BARCODES ? barcode : '';
    this.indexBarcodes.set(id, own.set(key, (own.get(key) ?? 0) + reads));
  }
}
