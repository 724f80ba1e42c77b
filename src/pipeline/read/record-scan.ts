import { selects } from '../../formats/indexes/selection.js';
import { viewOf } from '../../base/support/bytes.js';
import { RecordChecker } from '../../formats/bam/structure-check.js';
import { TagAt, tagEnd } from '../../formats/bam/tag-layout.js';
import { RecordFault } from '../../formats/bam/record-fault.js';
import { cigarStart, Field, readName, recordEnd } from '../../formats/bam/record-layout.js';
import type { Decoding, Fault } from './read-settings.js';
import { type ChunkOrder, type Disorder, OrderCheck } from './order-check.js';
import { describeRecord, doubled, Row, RowFlag, startOf } from '../batch/record-batch.js';
import { Workspace } from '../batch/workspace.js';
import { isPlainOrder } from '../../formats/bam/record-order.js';
import { updateBin } from '../../formats/bam/binning.js';
import { DROPPED, droppedContigFault } from './dropped-contigs.js';

export interface Scan extends ChunkOrder {
  /** Rows for the selected records, valid until the next scan on this thread. */
  readonly rows: Int32Array;
  readonly count: number;
  /** The number of complete records, whether they were selected or not. */
  readonly scanned: number;
  /** Where the last of them ends. */
  readonly end: number;
  readonly fault?: Fault;
}

let table: Int32Array = new Int32Array(4096 * Row.Width);

/** Checks and selects the records from `start` on, up to a fault or a record that is not all there. */
export function scanRecords(bytes: Uint8Array, start: number, decoding: Decoding): Scan {
  const { order, toleratesDisorder, referenceMap, selection, contigSource } = decoding;
  const view = viewOf(bytes);
  const checked = checkRecords(bytes, start, decoding);
  const { rows } = checked;
  if (referenceMap) renumberContigs(view, rows, checked.count, referenceMap);
  if (decoding.correctsBins)
    for (let index = 0; index < checked.count; index++) updateBin(view, startOf(checked, index));
  const end = startOf(checked, checked.count);

  // Reads on dropped contigs have no place in the order, and only a choice of regions may leave them out.
  const isOnKeptContig = (row: number): boolean => rows[row + Row.Reference] > DROPPED;
  const skipsDropped = contigSource !== undefined && selection?.regions !== undefined;
  const placed = skipsDropped ? keepRows(rows, checked.count, isOnKeptContig) : checked.count;
  // An order that depends on tags is checked once those have been edited.
  const orderCheck = new OrderCheck({ order: isPlainOrder(order) ? order : 'none' });
  const found = orderCheck.checkTable({ bytes, rows, count: placed });
  const refused = toleratesDisorder ? undefined : found.disorder;
  const sound = refused?.index ?? placed;
  const whole = refused ? { scanned: sound, end: startOf(checked, sound) } : { scanned: checked.count, end };

  const isSelected = (row: number): boolean =>
    !selection || selects(selection, rows[row + Row.Reference], rows[row + Row.Position], rows[row + Row.Span]);
  const count = selection ? keepRows(rows, sound, isSelected) : sound;
  const stray =
    contigSource === undefined ? undefined : droppedContigFault(view, rows, selection ? count : placed, decoding);
  if (stray) return { rows, count: 0, scanned: 0, end: start, fault: stray, tellingPairs: [] };
  return { rows, count, ...whole, fault: refused ? disorderFault(refused) : checked.fault, ...found };
}

/** Moves the wanted rows to the front, and gives their number. */
function keepRows(rows: Int32Array, count: number, isWanted: (row: number) => boolean): number {
  let kept = 0;
  for (let row = 0; row < count * Row.Width; row += Row.Width) {
    if (!isWanted(row)) continue;
    for (let cell = 0; cell < Row.Width; cell++) rows[kept * Row.Width + cell] = rows[row + cell];
    kept++;
  }
  return kept;
}

/**
 * Fills a row for each valid record, and the Start of one more. WebAssembly goes as far as it can. The checker takes
 * over from there, and says what is wrong with the record that stopped it.
 */
function checkRecords(bytes: Uint8Array, start: number, decoding: Decoding): Pick<Scan, 'rows' | 'count' | 'fault'> {
  const view = viewOf(bytes);
  const checker = new RecordChecker(decoding.referenceCount, decoding.foreignMates);
  const workspace = Workspace.holding({ bytes });
  let rows = workspace?.rows ?? table;
  let count = workspace?.check(start, bytes.length, decoding.referenceCount, checker.lowestMate) ?? 0;
  let record = workspace ? rows[count * Row.Width + Row.Start] : start;
  let fault: Fault | undefined;
  try {
    for (; checker.check(view, record, bytes.length); record = recordEnd(view, record), count++) {
      const row = count * Row.Width;
      if (row + 2 * Row.Width > rows.length) rows = table = doubled(rows);
      describeRecord(view, record, rows, row);
      const tag = (rows[row + Row.ReadGroupTag] = checker.readGroupTag);
      if (tag === TagAt.Absent) continue;
      rows[row + Row.ReadGroupEnd] = tagEnd(view, tag);
      rows[row + Row.Flag] |= RowFlag.HasReadGroup | (checker.repeatsReadGroup ? RowFlag.RepeatsReadGroup : 0);
    }
  } catch (error) {
    if (!(error instanceof RecordFault)) throw error;
    fault = { code: error.code, cause: error.message, index: count, readName: legibleName(view, record) };
  }
  rows[count * Row.Width + Row.Start] = record;
  return { rows, count, fault };
}

export function disorderFault({ index, pair }: Disorder): Fault {
  return { code: 'NOT_SORTED', cause: 'it is out of order', index, disorder: pair };
}

/**
 * The first place from `start` on that looks like the beginning of a record, or the end of `bytes`.
 * This is a guess, which lets a thread start on its chunk before the previous one is done. The reader verifies it.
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

function renumberContigs(view: DataView, rows: Int32Array, count: number, referenceMap: Int32Array): void {
  // A dropped contig gets a number from which a message can still tell its name.
  const renumbered = (own: number): number => (referenceMap[own] === DROPPED ? DROPPED - own : referenceMap[own]);
  for (let row = 0; row < count * Row.Width; row += Row.Width) {
    const record = rows[row + Row.Start];
    const reference = rows[row + Row.Reference];
    const mate = view.getInt32(record + Field.MateReference, true);
    if (reference >= 0)
      view.setInt32(record + Field.Reference, (rows[row + Row.Reference] = renumbered(reference)), true);
    if (mate >= 0) view.setInt32(record + Field.MateReference, renumbered(mate), true);
  }
}
