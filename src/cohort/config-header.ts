// The optional header row of a cohort config.
import { nearestName, quote } from '../base/support/wording.js';
import { type Span, spansOf } from '../formats/tables/aligned-cells.js';
import type { Table, TableRow } from '../formats/tables/table.js';

export type Column = 'sample' | 'BAM' | 'centre' | 'library';

/** The columns of a config that has no header row. */
export const COLUMNS: readonly Column[] = ['sample', 'BAM', 'centre', 'library'];

/** Matched against a name in capitals, with only its letters and digits. */
const NAMES: Record<Column, RegExp> = {
  sample: /^((RG)?SM|SAMPLES?(ID|NAME)?)$/,
  BAM: /^(INPUT)?(BAM|CRAM|SAM|FILE|PATH|INPUT)S?(FILE|PATH|NAME)?S?$/,
  centre: /^((RG)?CN|(SEQ|SEQUENCING)?(CENTRE|CENTER|SITE|FACILITY)(ID|NAME)?)(OPTIONAL)?$/,
  library: /^((RG)?LB|LIB(RARY)?(ID|NAME|NUMBER|NO)?)(OPTIONAL)?$/,
};
/** Such as `Full path to BAM`. It has no digit, dot or slash, as a mistyped path would. */
const DESCRIBES_FILE = /^[^\d./]*(bam|cram|path|file|input)[^\d./]*$/i;

export interface ConfigHeader {
  readonly row: TableRow;
  readonly names: readonly string[];
  /** For each name, the column that it stands for, if any. */
  readonly columns: readonly (Column | undefined)[];
  /** Present if the names are separated by spaces. */
  readonly spans?: readonly Span[];
}

/** Reads a row as column names, with the separator that gives the most known ones. Undefined if it names no file column. */
export function headerOf(table: Table, row: TableRow): ConfigHeader | undefined {
  const text = row.text.replace(/^(\s*)#/, '$1 ');
  const ways = [
    ...(['\t', ',', ';'] as const).map((separator) => ({ names: table.cells(text, separator) })),
    ...(['wide', 'any'] as const)
      .map((spacing) => spansOf(/^\s*#\S/.test(row.text) ? row.text : text, spacing))
      .map((spans) => ({ names: spans.map((span) => span.text), spans })),
  ];
  const known = ({ columns }: ConfigHeader): number => new Set(columns.filter(Boolean)).size;
  return ways
    .map((way): ConfigHeader => ({ row, ...way, columns: columnsOf(way.names) }))
    .filter((header) => header.names.length > 1 && header.columns.includes('BAM'))
    .filter((header) => known(header) > 1 || !/[\d./]/.test(text))
    .sort((a, b) => known(b) - known(a))
    .at(0);
}

function columnsOf(names: readonly string[]): (Column | undefined)[] {
  const keys = names.map((name) => (/[./]\w*(am)$/i.test(name) ? '' : name.toUpperCase().replace(/[^A-Z\d]/g, '')));
  const columns = keys.map((key) => COLUMNS.find((column) => NAMES[column].test(key)));
  const described = names.findIndex((name, index) => !columns[index] && DESCRIBES_FILE.test(name));
  if (!columns.includes('BAM') && described >= 0) columns[described] = 'BAM';
  return columns;
}

/** Reports unknown, repeated and missing columns, and returns the columns to use. */
export function checkedColumns(table: Table, { row, names, columns: named }: ConfigHeader): (Column | undefined)[] {
  const columns = [...named];
  // Configs that begin with a column such as `patient` have always had the sample there.
  if (!columns.includes('sample') && !columns[0] && columns[1] === 'BAM' && names[0]) {
    columns[0] = 'sample';
    table.warn(row.number, `no column is called sample, so ${quote(names[0])} is read as the sample.`);
  }
  const missing = COLUMNS.filter((column) => !columns.includes(column));
  for (const [index, column] of columns.entries()) {
    if (column && columns.indexOf(column) < index) {
      const both = `${quote(names[columns.indexOf(column)])} and ${quote(names[index])}`;
      table.refuse(row.number, `the columns ${both} both give the ${column}. Remove one.`);
    } else if (!column && names[index]) {
      const meant = nearestName(names[index], missing);
      const hint = meant ? `Did you mean ${meant}?` : `The known columns are ${COLUMNS.join(', ')}.`;
      table.warn(row.number, `the column ${quote(names[index])} is unknown, and is ignored. ${hint}`);
    }
  }
  if (missing.includes('sample')) table.refuse(row.number, 'the required column sample is missing. Add it.');
  // A header in the usual order need not name the last columns.
  return columns.every((column, index) => column && column === COLUMNS[index]) ? [...COLUMNS] : columns;
}
