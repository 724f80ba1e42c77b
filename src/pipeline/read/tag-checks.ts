// The checks that depend on tags. They see the records as the output will have them, after the tags have been edited.
import { type ByteString, viewOf } from '../../base/support/bytes.js';
import { readName } from '../../formats/bam/record-layout.js';
import { isPlainOrder } from '../../formats/bam/record-order.js';
import { lacksMateCigar } from '../../formats/order/tag-keys.js';
import { type RecordTable, startOf } from '../batch/record-batch.js';
import { type ChunkOrder, OrderCheck } from './order-check.js';
import { type Fault, orderingOf, type ReadSettings } from './read-settings.js';
import { disorderFault } from './record-scan.js';
import { splitKeysOf, type SplitShare } from './split-keys.js';
import { type GroupIds, NO_GROUP } from '../regroup/choose-groups.js';

export interface TagFindings extends Partial<ChunkOrder> {
  readonly fault?: Fault;
}

export function checkTags(
  table: RecordTable,
  groups: GroupIds,
  foundLines: Iterable<ByteString>,
  settings: ReadSettings,
): TagFindings {
  const fault =
    (settings.needsGroups ? missingGroup(table, groups) : undefined) ??
    (settings.share && strayRead(table, settings.share)) ??
    (settings.libraries && missingMateCigar(table));
  if (fault || isPlainOrder(settings.order)) return { fault };
  const found = new OrderCheck(orderingOf(settings, foundLines)).checkTable(table);
  return { ...found, fault: found.disorder && disorderFault(found.disorder) };
}

function missingGroup(table: RecordTable, { ofRecord }: GroupIds): Fault | undefined {
  const index = ofRecord.subarray(0, table.count).indexOf(NO_GROUP);
  return faultAt(
    table,
    index,
    'it has no read group, so --split has no output for it',
    String.raw`Give such reads a read group with --defaultRG, such as --defaultRG 'ID:rest\tSM:unknown'.`,
  );
}

function strayRead(table: RecordTable, { rule, key }: SplitShare): Fault | undefined {
  const { keys, keyOfRecord } = splitKeysOf(table, rule);
  const own = keys.indexOf(key);
  const index = keyOfRecord.findIndex((number) => number !== own);
  return faultAt(table, index, 'it belongs in another output of the split', 'Please report this.');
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

/** Undefined if the search for a faulty record has given no `index`. */
function faultAt(table: RecordTable, index: number, cause: string, remedy: string): Fault | undefined {
  if (index < 0) return undefined;
  return {
    code: 'INVALID_RECORD',
    index,
    readName: readName(viewOf(table.bytes), startOf(table, index)),
    cause,
    remedy,
  };
}
