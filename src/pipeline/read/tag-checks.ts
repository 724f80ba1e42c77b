// The checks that depend on tags. They see the records as the output will have them, after the tags have been edited.
import { type ByteString, viewOf } from '../../base/support/bytes.js';
import { readName } from '../../formats/bam/record-layout.js';
import { isPlainOrder } from '../../formats/bam/record-order.js';
import { lacksMateCigar } from '../../formats/order/tag-keys.js';
import { type RecordTable, startOf } from '../batch/record-batch.js';
import { type ChunkOrder, OrderCheck } from './order-check.js';
import { type Fault, orderingOf, type ReadSettings } from './read-settings.js';
import { disorderFault } from './record-scan.js';

export interface TagFindings extends Partial<ChunkOrder> {
  readonly fault?: Fault;
}

export function checkTags(table: RecordTable, foundLines: Iterable<ByteString>, settings: ReadSettings): TagFindings {
  const fault = settings.libraries && missingMateCigar(table);
  if (fault || isPlainOrder(settings.order)) return { fault };
  const found = new OrderCheck(orderingOf(settings, foundLines)).checkTable(table);
  return { ...found, fault: found.disorder && disorderFault(found.disorder) };
}

function missingMateCigar(table: RecordTable): Fault | undefined {
  const view = viewOf(table.bytes);
  for (let index = 0; index < table.count; index++) {
    if (!lacksMateCigar(view, startOf(table, index))) continue;
    return {
      code: 'INVALID_RECORD',
      index,
      readName: readName(view, startOf(table, index)),
      cause: "it has no MC tag, and template-coordinate order needs the mate's CIGAR",
      remedy:
        'Add the tags with samtools fixmate, for example: samtools collate -Ou in.bam | samtools fixmate - fixed.bam',
    };
  }
  return undefined;
}
