// The columns of a cohort config, and its optional header row.
import { nearestName, quote } from '../base/support/wording.js';
import type { Table } from '../formats/tables/table.js';
import type { Columns, NamedRow, TableKind } from '../formats/tables/table-kind.js';
import { ABOVE_HEADER, namesFile } from '../run/read-groups/listed-files.js';

type Column = 'sample' | 'BAM' | 'centre' | 'library';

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

export function configKind(table: Table): TableKind {
  return {
    columns: COLUMNS,
    required: ['sample', 'BAM'],
    unnamed: COLUMNS,
    allowsEmptyCells: true,
    mixesSeparators: true,
    columnsOf,
    isSound: (cell) => namesFile(table, cell('BAM')),
    nearColumn: nearestName,
    withoutNotes,
    skipsAsTitle: (named) => {
      if (!isTitle(table, named)) return false;
      table.warn(named.row, `${quote(named.text)} names no file, so it is skipped as a title.`);
      return true;
    },
    onSkipped: ({ row, cell }, isComment) => {
      if (!isComment && namesFile(table, cell('BAM'))) table.refuse(row, ABOVE_HEADER);
    },
  };
}

export function isSampleName(name: string): boolean {
  return NAMES.sample.test(keyOf(name));
}

function keyOf(name: string): string {
  return /[./]\w*(am)$/i.test(name) ? '' : name.toUpperCase().replace(/[^A-Z\d]/g, '');
}

function columnsOf(names: readonly string[]): Columns {
  const columns = names.map(keyOf).map((key) => COLUMNS.find((column) => NAMES[column].test(key)));
  const described = names.findIndex(
    (name, index) => !columns[index] && DESCRIBES_FILE.test(name) && !name.includes('  '),
  );
  if (!columns.includes('BAM') && described >= 0) columns[described] = 'BAM';
  // With one known word, a row that has a digit or a path is more likely a sample with a mistyped file.
  if (new Set(columns.filter(Boolean)).size < 2 && /[\d./]/.test(names.join())) return [];
  // Configs that begin with a column such as `patient` have always had the sample there.
  if (!columns.includes('sample') && !columns[0] && columns[1] === 'BAM' && names[0]) columns[0] = 'sample';
  // A header in the usual order need not name the last columns.
  return names.length > 1 && columns.every((column, index) => column && column === COLUMNS[index]) ? COLUMNS : columns;
}

/** A cell that starts with # begins a note, unless a required cell is still to come or the column is ignored. */
function withoutNotes(cells: readonly string[], columns: Columns): readonly string[] {
  const lastRequired = Math.max(columns.indexOf('sample'), columns.indexOf('BAM'));
  const isIgnored = (index: number): boolean => index < columns.length - 1 && !columns[index];
  const note = cells.findIndex((cell, index) => index > lastRequired && cell.startsWith('#') && !isIgnored(index));
  return note < 0 ? cells : cells.slice(0, note);
}

/** A row that may be a sample with a mistyped path is never a title. */
function isTitle(table: Table, { text, cells }: NamedRow): boolean {
  const words = text.trim().split(/[\s,;]+/);
  if (words.some((word) => namesFile(table, word) || /^\.*\/\S/.test(word) || /\.(bam|cram|sam)"?$/i.test(word)))
    return false;
  return (cells.length === 1 && !/\S {2,}\S/.test(text)) || columnsOf(words).includes('BAM');
}
