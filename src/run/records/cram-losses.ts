import { viewOf } from '../../base/support/bytes.js';
import { printable } from '../../base/support/wording.js';
import { readName } from '../../formats/bam/record-layout.js';
import { valueLostInCram } from '../../formats/cram/lost-values.js';
import { observed, type RecordSink, Row } from '../../pipeline/batch/record-batch.js';

/** A sink that warns, once for each kind, of the values that will not survive in the CRAM `file`. */
export function warningOfLosses(sink: RecordSink, file: string, warn: (message: string) => void): RecordSink {
  const told = new Set<string>();
  return observed(sink, ({ bytes, rows, count }, from) => {
    // All of a batch is written in the end, and one loop over it costs least.
    if (from > 0) return;
    const view = viewOf(bytes);
    for (let row = 0; row < count * Row.Width; row += Row.Width) {
      const loss = valueLostInCram(view, rows[row + Row.Start]);
      if (loss === undefined || told.has(loss)) continue;
      told.add(loss);
      const read = printable(readName(view, rows[row + Row.Start]));
      warn(`${file}: in CRAM, ${loss}, as in read ${read}. Write BAM to keep every value.`);
    }
  });
}
