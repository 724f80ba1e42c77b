import { type ByteString, fromByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { quote } from '../../base/support/wording.js';
import { AliasCollector } from './aliases.js';
import { NameTable } from './name-table.js';
import { References } from './references.js';

/** A header as the pipeline carries it: its lines untouched, without their line ends. */
export interface Header {
  readonly lines: readonly ByteString[];
  readonly references: References;
  /** The BAM's text had no @SQ lines. Those in `lines` come from its reference list, and BAM output omits them. */
  readonly impliedSequences?: boolean;
}

const LONGEST_CONTIG = 2 ** 31 - 1;

/** `SQ` for an @SQ line. */
export function lineType(line: ByteString): string {
  return line.slice(1, 3);
}

/** The value of the first field with this tag. */
export function fieldOf(line: ByteString, tag: string): ByteString | undefined {
  const field = line.indexOf(`\t${tag}:`);
  if (field < 0) return undefined;
  const end = line.indexOf('\t', field + 4);
  return line.slice(field + 4, end >= 0 ? end : line.endsWith('\r') ? -1 : undefined);
}

/** The line with one field changed in place, added at the end, or removed when `value` is undefined. */
export function withField(line: ByteString, tag: string, value: ByteString | undefined): ByteString {
  // Some writers end a line with a tab or a carriage return, and no field may come after those.
  const body = line.replace(/\t?\r?$/, '');
  const fields = body.split('\t');
  const hasTag = (field: ByteString): boolean => field.startsWith(`${tag}:`);
  const at = fields.findIndex(hasTag);
  // A repeat of the field would keep the old value, for tools that read the last.
  const others = fields.filter((field) => !hasTag(field));
  if (value !== undefined) others.splice(at < 0 ? others.length : at, 0, `${tag}:${value}`);
  return others.join('\t') + line.slice(body.length);
}

export function sequenceLine(name: ByteString, length: number): ByteString {
  return `@SQ\tSN:${name}\tLN:${length}`;
}

/** The contig of an @SQ line. `place` gives the start of a message about the line. */
export function parseSequenceLine(line: ByteString, place: () => string): { name: ByteString; length: number } {
  const name = fieldOf(line, 'SN');
  const length = fieldOf(line, 'LN') ?? '';
  if (name && /^\d+ *$/.test(length) && Number(length) <= LONGEST_CONTIG) return { name, length: Number(length) };
  throw invalidLine(place(), line, name ? `needs an LN field from 0 to ${LONGEST_CONTIG}` : 'needs an SN field');
}

/** The other names that an @SQ line gives its contig. */
export function aliasesOf(line: ByteString): ByteString[] {
  return fieldOf(line, 'AN')?.split(',').filter(Boolean) ?? [];
}

function invalidLine(place: string, line: ByteString, cause: string): MergeBamError {
  return new MergeBamError('INVALID_HEADER', `${place}: ${quote(fromByteString(line))} ${cause}. Mend the header.`);
}

/** The header whose contigs are those of its @SQ lines. `source` names it in messages. */
export function headerOfLines(lines: readonly ByteString[], source: string): Header {
  const names = new NameTable();
  const lengths: number[] = [];
  const aliases = new AliasCollector();
  lines.forEach((line, index) => {
    const type = lineType(line);
    const place = (): string => `${source}, header line ${index + 1}`;
    if ((type === 'RG' || type === 'PG') && !fieldOf(line, 'ID')) throw invalidLine(place(), line, 'needs an ID field');
    if (type !== 'SQ') return;
    const { name, length } = parseSequenceLine(line, place);
    if (names.add(name) < lengths.length) {
      const contig = quote(fromByteString(name));
      throw new MergeBamError('INVALID_HEADER', `${place()}: contig ${contig} is listed twice. Remove one line.`);
    }
    aliases.add(lengths.length, aliasesOf(line));
    lengths.push(length);
  });
  return { lines, references: References.of(names, lengths).withAliases(aliases.share()) };
}

/** The @RG lines by their IDs. */
export function readGroupsOf({ lines }: Header): Map<ByteString, ByteString> {
  return new Map(lines.filter((line) => lineType(line) === 'RG').map((line) => [fieldOf(line, 'ID') ?? '', line]));
}

export const TEMPLATE_COORDINATE = 'template-coordinate';

/** The SO field of the @HD line, or TEMPLATE_COORDINATE, which samtools and fgbio state in SS. */
export function declaredOrderOf({ lines }: Header): string | undefined {
  const line = lines.find((each) => lineType(each) === 'HD') ?? '';
  return fieldOf(line, 'SS')?.split(':').includes(TEMPLATE_COORDINATE) ? TEMPLATE_COORDINATE : fieldOf(line, 'SO');
}
