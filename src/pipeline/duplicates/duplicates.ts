import { isDeepStrictEqual } from 'node:util';
import { MergeBamError } from '../../base/support/errors.js';
import { SIZES } from '../../base/support/sizes.js';
import { addChecksums, type Checksum } from '../../formats/bam/content-checksum.js';
import { Tally } from '../batch/record-tally.js';
import type { RangeSink } from '../merge/key-range.js';
import type { ReadSettings } from '../read/read-settings.js';
import { Count, type JobFindings } from './findings.js';

/** What has been counted in one library. */
export class LibraryCounts {
  readonly counts = new Float64Array(Count.Width);
  opticalPairs = 0;
  /** For each size, the number of sets of pairs: of all, of their optical parts, and of what is left without those. */
  readonly allSets = new Map<number, number>();
  readonly opticalSets = new Map<number, number>();
  readonly nonOpticalSets = new Map<number, number>();

  addSets(size: number, optical: number, sets: number): void {
    const add = (histogram: Map<number, number>, bin: number): unknown =>
      histogram.set(bin, (histogram.get(bin) ?? 0) + sets);
    this.opticalPairs += optical * sets;
    add(this.allSets, size);
    add(this.nonOpticalSets, size - optical);
    if (optical > 0) add(this.opticalSets, optical + 1);
  }
}

/** The result of the first pass: one bit for each record of the merge, and the figures of each library. */
export class Duplicates {
  /** The number of all records that have been examined. */
  records = 0;
  checksum: Checksum = [0, 0];
  readonly libraries: LibraryCounts[] = [];
  /** The counts of the records that the second pass has flagged or left out, as they were before that. */
  readonly marked = new Tally();
  private readonly pages: (Uint8Array | undefined)[] = [];
  private readonly pageBits = 8 * SIZES.duplicatePageBytes;

  add({ duplicates, checksum, counts, sets }: JobFindings): void {
    const { pages, pageBits, libraries } = this;
    for (const number of duplicates) {
      const page = Math.floor(number / pageBits);
      const bit = number - page * pageBits;
      (pages[page] ??= new Uint8Array(pageBits / 8))[bit >> 3] |= 1 << (bit & 7);
    }
    this.checksum = addChecksums(this.checksum, checksum);
    for (let at = 0; at < counts.length; at += Count.Width) {
      const library = (libraries[at / Count.Width] ??= new LibraryCounts());
      for (let count = 0; count < Count.Width; count++) library.counts[count] += counts[at + count];
      if (counts[at + Count.LonePairs] > 0) library.addSets(1, 0, counts[at + Count.LonePairs]);
    }
    for (let at = 0; at < sets.length; at += 3) libraries[sets[at]].addSets(sets[at + 1], sets[at + 2], 1);
  }

  /** The duplicates among `count` records from number `first` on, counted from that record. */
  among(first: number, count: number): Int32Array {
    const { pages, pageBits } = this;
    const found: number[] = [];
    for (let done = 0, length; done < count; done += length) {
      const page = pages[Math.floor((first + done) / pageBits)];
      const start = (first + done) % pageBits;
      length = Math.min(count - done, pageBits - start);
      for (let bit = start; page && bit < start + length; bit++) {
        const rest = page[bit >> 3] >> (bit & 7);
        if (rest & 1) found.push(done + bit - start);
        else if (rest === 0) bit |= 7;
      }
    }
    return new Int32Array(found);
  }

  /** The second pass: a sink for the same merge again, which passes on the records to `sink` with their flags. */
  markingInto(sink: RangeSink, removal: ReadSettings | undefined): RangeSink {
    let first = 0;
    return {
      rangeBytes: sink.rangeBytes,
      take: (range) => {
        const duplicates = this.among(first, range.count);
        first += range.count;
        if (duplicates.length > 0)
          range.mark({ duplicates, removal }, (counts) => this.marked.addBatch(duplicates.length, counts));
        sink.take(range);
      },
      get isFull() {
        return sink.isFull;
      },
      drain: () => sink.drain(),
    };
  }

  /** Call this once all ranges of the second pass have been written, with the number of their records. */
  confirmMarked(records: number): void {
    if (records === this.records && isDeepStrictEqual(this.marked.duplicateChecksum, this.checksum)) return;
    throw new MergeBamError('IO_ERROR', 'An input changed between its two readings. Run again once it is complete.');
  }
}
