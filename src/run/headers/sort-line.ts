import type { ByteString } from '../../base/support/bytes.js';
import { isPlainOrder, isTagOrder, type Order, tagOfOrder } from '../../formats/bam/record-order.js';
import { fieldOf, withField } from '../../formats/header/header-lines.js';

/** How the output's records are ordered. */
export interface Arrangement {
  /** The order that is checked and merged by. Undefined if a single input keeps its order, whatever that is. */
  readonly order: Order | undefined;
  /** With one input, each record stays where it was, so whatever its header says about the order still holds. */
  readonly isOneInput: boolean;
  /** SO is set to the order. Otherwise it stays as in bamUtil, unless it would be false. */
  readonly statesOrder: boolean;
  readonly hasContigs: boolean;
  /** The run sorts the records, so nothing that the inputs say about their order counts. */
  readonly isSorted: boolean;
  /** The output is indexed, which fails unless it is in coordinate order. */
  readonly isIndexed: boolean;
  /** The terms of an SS field, such as a tag, whose values the run changes. */
  readonly changedKeys: ReadonlySet<string>;
}

const SORT_ORDERS = ['unknown', 'unsorted', 'queryname', 'coordinate'];

/** The SO, SS and GO that are true of a file in some order. */
type OrderFields = readonly [sortOrder: string, subSort?: string, grouping?: string];

function fieldsOf(order: Order): OrderFields {
  if (isTagOrder(order)) return ['unsorted', `unsorted:${tagOfOrder(order)}:coordinate`];
  const fields: Record<typeof order, OrderFields> = {
    coordinate: ['coordinate', undefined, 'reference'],
    queryname: ['queryname', 'queryname:natural', 'query'],
    lexicographic: ['queryname', 'queryname:lexicographical', 'query'],
    'template-coordinate': ['unsorted', 'unsorted:template-coordinate', 'query'],
    none: ['unsorted'],
  };
  return fields[order];
}

/** Whether the output must have an @HD line that states its order in full, as `samtools sort` writes it. */
export function needsFullSortLine({ order, isSorted }: Pick<Arrangement, 'order' | 'isSorted'>): boolean {
  return isSorted || (order !== undefined && !isPlainOrder(order));
}

/** The first input's @HD line, with the newest version, and with no SO, SS or GO that is false for the output. */
export function truthfulSortLine(lines: readonly ByteString[], arrangement: Arrangement): ByteString {
  const versions = lines.flatMap((line) => fieldOf(line, 'VN') ?? []);
  const newest = versions.sort((a, b) => a.localeCompare(b, 'en', { numeric: true })).at(-1);
  const line = withoutStaleSubSort(withOneSortOrder(changed(lines[0], 'VN', newest), arrangement), arrangement);
  const { order, isOneInput } = arrangement;
  if (order === undefined) return line;

  const [ownSortOrder, implied, ownGrouping] = fieldsOf(order);
  if (needsFullSortLine(arrangement)) {
    const grouped = changed(
      changed(line, 'SO', ownSortOrder),
      'GO',
      order === 'template-coordinate' ? ownGrouping : undefined,
    );
    return changed(grouped, 'SS', implied);
  }
  const [claimed, subSort, grouping] = ['SO', 'SS', 'GO'].map((tag) => fieldOf(line, tag));
  const sortOrder = sortOrderOf(claimed, order, arrangement);
  const subSortHolds = isOneInput ? sortOrder === claimed && subSort?.startsWith(implied ?? '') : subSort === implied;
  const groupingHolds = isOneInput || grouping === 'none' || grouping === ownGrouping;
  const sorted = changed(changed(line, 'SO', sortOrder), 'SS', subSortHolds ? subSort : undefined);
  return changed(sorted, 'GO', groupingHolds ? grouping : undefined);
}

/** Replaces SO fields that contradict each other, or a word such as `sorted` that the specification does not have. */
function withOneSortOrder(line: ByteString, { order, isIndexed }: Arrangement): ByteString {
  const claims = new Set(valuesOf(line, 'SO'));
  const [claim] = claims;
  if (claims.size === 0) return line;
  const checked = order ?? (isIndexed ? 'coordinate' : undefined);
  const known = checked ? fieldsOf(checked)[0] : 'unknown';
  return changed(line, 'SO', claims.size === 1 && SORT_ORDERS.includes(claim) ? claim : known);
}

function withoutStaleSubSort(line: ByteString, { changedKeys }: Arrangement): ByteString {
  const keys = valuesOf(line, 'SS').flatMap((subSort) => subSort.split(':'));
  return keys.some((key) => changedKeys.has(key)) ? withField(line, 'SS', undefined) : line;
}

/** The same text for @HD lines that differ only in a repeated field, or in `GO:none`, which Picard writes for no GO. */
export function comparableSortLine(line: ByteString): ByteString {
  return [...new Set(line.split('\t'))].filter((field) => field !== 'GO:none').join('\t');
}

function sortOrderOf(
  claimed: string | undefined,
  order: Order,
  { isOneInput, statesOrder, hasContigs }: Arrangement,
): string | undefined {
  // Reads without a contig all tie in coordinate order, so a merge joins them end to end.
  const onlyJoins = order === 'none' || (order === 'coordinate' && !hasContigs);
  if (claimed === 'queryname' && isOneInput && (order === 'none' || order === 'coordinate')) return claimed;
  if (claimed === 'queryname' && onlyJoins) return 'unsorted';
  return statesOrder || claimed === 'queryname' ? fieldsOf(order)[0] : claimed;
}

/** For one input that has turned out not to be in the coordinate order that it claims. */
export function unsortedLine(line: ByteString): ByteString {
  return fieldOf(line, 'SO') === 'coordinate' ? changed(withField(line, 'SO', 'unsorted'), 'SS', undefined) : line;
}

/** A line that needs no change keeps every byte. */
function changed(line: ByteString, tag: string, value: ByteString | undefined): ByteString {
  return fieldOf(line, tag) === value && valuesOf(line, tag).length < 2 ? line : withField(line, tag, value);
}

function valuesOf(line: ByteString, tag: string): ByteString[] {
  return line.split('\t').flatMap((field) => fieldOf(`\t${field}`, tag) ?? []);
}
