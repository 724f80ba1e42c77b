import { selects } from '../../formats/indexes/selection.js';
import { viewOf } from '../../base/support/bytes.js';
import { RecordChecker } from '../../formats/bam/structure-check.js';
import { type Checksum, RecordHasher } from '../../formats/bam/content-checksum.js';
import { RecordFault } from '../../formats/bam/record-fault.js';
import { cigarStart, Field, readName, recordEnd } from '../../formats/bam/record-layout.js';
import type { Decoding, Fault } from './decoding.js';
import { headOf, type Neighbours, OrderCheck, type TellingPair } from './order-check.js';
import { KindCounter } from '../batch/flag-counts.js';
import { describeRecord, Row, RowFlag } from '../batch/record-batch.js';

export interface Scan {
  /** Rows for the selected records, valid until the next scan on this thread. */
  readonly rows: Int32Array;
  readonly count: number;
  /** Whole records passed, selected or not. */
  readonly scanned: number;
  /** Where the last of them ends. */
  readonly end: number;
  /** The fixed fields and names of the first and last of them, to check the order between chunks. */
  readonly edges?: Neighbours;
  readonly tellingPairs: readonly TellingPair[];
  readonly inOrder: boolean;
  readonly fault?: Fault;
  readonly kinds: number[];
  readonly checksum: Checksum;
}

let table: Int32Array = new Int32Array(4096 * Row.Width);
const kindCounter = new KindCounter();

/** Checks, selects and counts the records from `start` on, up to a fault or a record that is not all there. */
export function scanRecords(bytes: Uint8Array, start: number, decoding: Decoding): Scan {
  const { order, toleratesDisorder, referenceMap, selection, checksumWithout } = decoding;
  const view = viewOf(bytes);
  const checker = new RecordChecker(decoding.referenceCount, decoding.foreignMates);
  const hasher = checksumWithout && new RecordHasher(checksumWithout);
  const orderCheck = new OrderCheck(order);
  let rows = table;
  let row = 0;
  let scanned = 0;
  let record = start;
  let previous = -1;
  let inOrder = true;
  let fault: Fault | undefined;
  try {
    for (; checker.check(view, record, bytes.length); previous = record, record = recordEnd(view, record), scanned++) {
      if (referenceMap) renumberContigs(view, record, referenceMap);
      if (previous >= 0 && !orderCheck.accepts(view, previous, view, record, scanned)) {
        inOrder = false;
        if (!toleratesDisorder) {
          fault = disorderFault(headOf(view, previous), headOf(view, record), scanned);
          break;
        }
      }
      if (row + 2 * Row.Width > rows.length) rows = growTable();
      describeRecord(view, record, rows, row);
      if (selection && !selects(selection, rows[row + Row.Reference], rows[row + Row.Position], rows[row + Row.Span])) {
        continue;
      }
      rows[row + Row.ReadGroupTag] = checker.readGroupTag;
      if (checker.repeatsReadGroup) rows[row + Row.Flag] |= RowFlag.RepeatsReadGroup;
      kindCounter.add(view, record);
      hasher?.add(view, record);
      row += Row.Width;
    }
  } catch (error) {
    if (!(error instanceof RecordFault)) throw error;
    fault = { code: error.code, cause: error.message, index: scanned, readName: legibleName(view, record) };
  }
  return {
    rows,
    count: row / Row.Width,
    scanned,
    end: record,
    edges: previous < 0 ? undefined : [headOf(view, start), headOf(view, previous)],
    tellingPairs: orderCheck.tellingPairs,
    inOrder,
    fault,
    kinds: kindCounter.take(),
    checksum: hasher?.checksum ?? [0, 0],
  };
}

export function disorderFault(previous: Uint8Array, record: Uint8Array, index: number): Fault {
  return { code: 'NOT_SORTED', cause: 'it is out of order', index, disorder: [previous, record] };
}

/**
 * The first place from `start` on that looks like the beginning of a record, or the end of `bytes`.
 * A guess, which lets a thread start on its chunk before the last one is done. The reader proves it.
 */
export function guessRecordStart(bytes: Uint8Array, start: number, decoding: Decoding): number {
  const view = viewOf(bytes);
  const checker = new RecordChecker(decoding.referenceCount, decoding.foreignMates);
  for (let record = start; record + Field.Name <= bytes.length; record++) {
    if (!checker.isPlausible(view, record) || legibleName(view, record) === undefined) continue;
    try {
      checker.check(view, record, bytes.length);
      return record;
    } catch (error) {
      if (!(error instanceof RecordFault)) throw error;
    }
  }
  return bytes.length;
}

function legibleName(view: DataView, record: number): string | undefined {
  const name = cigarStart(view, record) <= view.byteLength ? readName(view, record) : '';
  return /^[ -~]+$/.test(name) ? name : undefined;
}

function renumberContigs(view: DataView, record: number, referenceMap: Int32Array): void {
  const reference = view.getInt32(record + Field.Reference, true);
  const mate = view.getInt32(record + Field.MateReference, true);
  if (reference >= 0) view.setInt32(record + Field.Reference, referenceMap[reference], true);
  if (mate >= 0) view.setInt32(record + Field.MateReference, referenceMap[mate], true);
}

function growTable(): Int32Array {
  const larger = new Int32Array(table.length * 2);
  larger.set(table);
  return (table = larger);
}
