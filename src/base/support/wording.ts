import editDistance from 'damerau-levenshtein';

const LONGEST_QUOTE = 300;

/** Escapes control characters, so that users' text cannot forge a log line or drive a terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** Quotes a value from a user's file for a message, escaped and shortened if necessary. */
export function quote(text: string): string {
  return `"${printable(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}...` : text)}"`;
}

/** A cell of a table that we write. An apostrophe keeps a spreadsheet from reading it as a formula or an open quote. */
export function textCell(text: string): string {
  return printable(text !== '-' && /^\s*[-=+@"]/.test(text) ? `'${text}` : text);
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** The candidate that `name` most likely means: it differs only in case, or by one or two typing mistakes. */
export function nearestName(
  name: string,
  candidates: Iterable<string>,
  mostEdits = name.length > 4 ? 2 : 1,
): string | undefined {
  let nearest: string | undefined;
  let fewestEdits = mostEdits + 1;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - name.length) >= fewestEdits) continue;
    const edits = editDistance(name.toLowerCase(), candidate.toLowerCase()).steps;
    if (edits < fewestEdits) [nearest, fewestEdits] = [candidate, edits];
  }
  return nearest;
}

/** The lines of a table, with columns lined up. Columns of numbers are right-aligned. */
export function tableLines(rows: readonly (readonly (string | number)[])[]): string[] {
  const texts = rows.map((row) => row.map((cell) => (typeof cell === 'number' ? String(cell) : textCell(cell))));
  const widths = texts[0].map((_, column) => texts.reduce((most, row) => Math.max(most, row[column].length), 0));
  const isNumeric = widths.map((_, column) => rows.some((row) => typeof row[column] === 'number'));
  const pad = (cell: string, column: number): string => cell[isNumeric[column] ? 'padStart' : 'padEnd'](widths[column]);
  return texts.map((row) => row.map(pad).join('  ').trimEnd());
}

/** Lists the first few items, and says how many more there are. */
export function fewOf(items: readonly string[], most = 5): string {
  return items.slice(0, most).join(', ') + (items.length > most ? ` and ${items.length - most} more` : '');
}

/** A word of a command, quoted as a shell would need it. */
export function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : printable(`'${word.replaceAll("'", "'\\''")}'`);
}
