import type { ByteString } from '../../base/support/bytes.js';
import { fieldOf, withField } from '../../formats/header/header-lines.js';
import type { Order } from '../../formats/bam/record-order.js';

const SORT_ORDERS: Record<Order, string> = {
  coordinate: 'coordinate',
  queryname: 'queryname',
  lexicographic: 'queryname',
  none: 'unsorted',
};
const SUB_SORTS: Partial<Record<Order, string>> = {
  queryname: 'queryname:natural',
  lexicographic: 'queryname:lexicographical',
};

/** An @HD line that is true of the inputs' records once they are merged in `order`. Undefined leaves SO alone. */
export function truthfulSortLine(lines: readonly ByteString[], order: Order | undefined): ByteString {
  const versions = lines.flatMap((line) => fieldOf(line, 'VN') ?? []);
  const newest = versions.sort((a, b) => a.localeCompare(b, 'en', { numeric: true })).at(-1);
  const line = withField(lines[0], 'VN', newest);
  if (order === undefined) return line;
  // Merging keeps neither a finer sort nor a grouping, unless the order itself implies it.
  const keptIf = (text: ByteString, tag: string, implied: string | undefined): ByteString =>
    fieldOf(text, tag) === implied ? text : withField(text, tag, undefined);
  const sorted = keptIf(withField(line, 'SO', SORT_ORDERS[order]), 'SS', SUB_SORTS[order]);
  return keptIf(sorted, 'GO', SUB_SORTS[order] ? 'query' : 'none');
}
