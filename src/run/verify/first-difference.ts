import type { ByteSink } from '../../base/io/sinks/byte-sink.js';
import { ByteBuilder, bufferOf, viewOf } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { quote } from '../../base/support/wording.js';
import { addRecordSums } from '../../formats/bam/fingerprint.js';
import { recordEnd } from '../../formats/bam/record-layout.js';
import { afterCramChanges } from '../../formats/cram/cram-changes.js';
import { encodeBamHeader } from '../../formats/header/header-encoding.js';
import type { Header } from '../../formats/header/header-lines.js';
import { printSamLines } from '../../formats/sam/sam-printer.js';
import { type RecordBatch, startOf } from '../../pipeline/batch/record-batch.js';
import type { BatchReader } from '../../pipeline/read/batch-reader.js';

const FIELDS = ['QNAME', 'FLAG', 'RNAME', 'POS', 'MAPQ', 'CIGAR', 'RNEXT', 'PNEXT', 'TLEN', 'SEQ', 'QUAL'];
const LONGEST_VALUE_SHOWN = 60;

/** Writes the output's header and records once more, from the inputs, as uncompressed BAM data. */
export type Replay = (sink: ByteSink, header: Header) => Promise<void>;

/**
 * A checksum shows only that some record has changed. This compares the records of the output with those of a second
 * merge, and describes the first that differs. Undefined if none does, or if either cannot be read.
 */
export async function firstDifference(
  replay: Replay,
  output: BatchReader,
  header: Header,
  allowsCramChanges: boolean,
): Promise<string | undefined> {
  const comparer = new RecordComparer(output, header, allowsCramChanges);
  await replay(comparer, header).catch((error: unknown) => {
    if (!(error instanceof MergeBamError) || error.code === 'ABORTED') throw error;
  });
  return comparer.difference;
}

/** Its `write` fails at the first difference, which ends the second merge. */
class RecordComparer implements ByteSink {
  readonly name = 'the comparison';
  difference: string | undefined;
  private headerBytesLeft: number;
  private batch: RecordBatch | undefined;
  private next = 0;
  private compared = 0;

  constructor(
    private readonly output: BatchReader,
    private readonly header: Header,
    private readonly allowsCramChanges: boolean,
  ) {
    this.headerBytesLeft = encodeBamHeader(header).length;
  }

  async write(bytes: Uint8Array): Promise<void> {
    const records = bytes.subarray(this.headerBytesLeft);
    this.headerBytesLeft -= bytes.length - records.length;
    const view = viewOf(records);
    for (let record = 0; record < records.length && !this.difference; record = recordEnd(view, record)) {
      const changed = this.allowsCramChanges ? afterCramChanges(view, record) : undefined;
      const given = changed ?? viewOf(records.subarray(record, recordEnd(view, record)));
      const found = await this.nextOfOutput();
      this.compared++;
      if (found && fingerprintOf(given) !== fingerprintOf(found)) this.difference = this.describe(given, found);
    }
    if (this.difference) throw new MergeBamError('VERIFY_FAILED', this.difference);
  }

  finish(): Promise<void> {
    return Promise.resolve();
  }

  abandon(): Promise<void> {
    return Promise.resolve();
  }

  private async nextOfOutput(): Promise<DataView | undefined> {
    if (!this.batch || this.next === this.batch.count) {
      this.batch?.buffer.release();
      [this.batch, this.next] = [await this.output.next(1), 0];
    }
    const { batch } = this;
    return batch && viewOf(batch.bytes.subarray(startOf(batch, this.next), startOf(batch, ++this.next)));
  }

  private describe(given: DataView, found: DataView): string {
    const [before, after] = [given, found].map((record) => this.fieldsOf(record));
    const read = `read ${quote(before.get('QNAME') ?? '')} (record ${this.compared})`;
    const field = [...before.keys(), ...after.keys()].find((name) => before.get(name) !== after.get(name));
    if (field === undefined) return `a value of ${read} has changed by less than SAM text can show`;
    const [was, is] = [before, after].map((fields) => shown(fields.get(field)));
    return `the ${field} of ${read} is ${was} in the input, but ${is} in the output`;
  }

  private fieldsOf(record: DataView): Map<string, string> {
    const line = new ByteBuilder();
    printSamLines(new Uint8Array(record.buffer, record.byteOffset, record.byteLength), this.header.references, line);
    const values = bufferOf(line.contents()).toString().slice(0, -1).split('\t');
    return new Map(values.map((value, at) => [FIELDS.at(at) ?? `${value.slice(0, 2)} tag`, value]));
  }
}

function fingerprintOf(record: DataView): string {
  const words = new Int32Array(4);
  addRecordSums(words, record, 0, []);
  return words.join();
}

function shown(value: string | undefined): string {
  if (value === undefined) return 'absent';
  return quote(value.length > LONGEST_VALUE_SHOWN ? `${value.slice(0, LONGEST_VALUE_SHOWN)}...` : value);
}
