import { type ByteString, byteStringAt, viewOf } from '../../base/support/bytes.js';
import { findTag, TagAt, tagEnd, TagKey, TagType } from '../../formats/bam/tag-layout.js';
import { NameTable } from '../../formats/header/name-table.js';
import { type RecordTable, Row, startOf } from '../batch/record-batch.js';

/** If none of this many records, spread over a batch, has a barcode, the batch is not searched further. */
const PROBED_RECORDS = 64;

/** The different cell barcodes (CB tags) in a batch. */
export function barcodesOf({ bytes, rows, count }: RecordTable): ByteString[] {
  const view = viewOf(bytes);
  const barcodes = new NameTable();
  const collect = (step: number): void => {
    for (let index = 0; index < count; index += step) {
      const tag = findTag(view, rows[index * Row.Width + Row.Start], TagKey.CellBarcode);
      if (tag !== TagAt.Absent && bytes[tag + 2] === TagType.Text)
        barcodes.intern(view, tag + 3, tagEnd(view, tag) - 1);
    }
  };
  collect(Math.ceil(count / PROBED_RECORDS));
  if (barcodes.size > 0) collect(1);
  // STARsolo writes a hyphen for a read that has no barcode.
  return Array.from({ length: barcodes.size }, (_, id) => barcodes.nameOf(id)).filter((each) => !/^-?$/.test(each));
}

/** Undefined if the record has no BC tag. */
export function indexBarcodeOf(table: RecordTable, view: DataView, index: number): ByteString | undefined {
  const tag = findTag(view, startOf(table, index), TagKey.IndexBarcode);
  const isText = tag !== TagAt.Absent && table.bytes[tag + 2] === TagType.Text;
  return isText ? byteStringAt(table.bytes, tag + 3, tagEnd(view, tag) - 1) : undefined;
}
