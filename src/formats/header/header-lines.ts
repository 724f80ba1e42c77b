import { type ByteString, fromByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { quote } from '../../base/support/wording.js';
import { AliasCollector } from './aliases.js';
import { NameTable } from './name-table.js';
import { References } from './references.js';

/** A SAM header: its lines exactly as they were read, without line endings, and its contigs. */
export interface Header {
  readonly lines: readonly ByteString[];
  readonly references: References;
  /** The BAM header's text had no @SQ lines. Those in `lines` come from its reference list. BAM output omits them. */
  readonly impliedSequences?: boolean;
  /** It was read from a CRAM file, whose writer may have added M5 and UR to its @SQ lines. */
  readonly isCram?: boolean;
}

const LONGEST_CONTIG = 2 ** 31 - 1;

/** Returns the record type of a header line, such as `SQ` for an @SQ line. */
export function lineType(line: ByteString): string {
  return line.slice(1, 3);
}

/** Returns the value of the first field with this tag. */
export function fieldOf(line: ByteString, tag: string): ByteString | undefined {
  const field = line.indexOf(`\t${tag}:`);
  if (field < 0) return undefined;
  const end = line.indexOf('\t', field + 4);
  return line.slice(field + 4, end >= 0 ? end : line.endsWith('\r') ? -1 : undefined);
}

/** The ID of an @RG or @PG line. It is empty if the line has none. */
export function idOf(line: ByteString): ByteString {
  return fieldOf(line, 'ID') ?? '';
}

/** Returns the line with one field changed in place, added at the end, or removed when `value` is undefined. */
export function withField(line: ByteString, tag: string, value: ByteString | undefined): ByteString {
  // Some writers end a line with a tab or a carriage return, which must stay at the end.
  const body = line.replace(/\t?\r?$/, '');
  const fields = body.split('\t');
  const hasTag = (field: ByteString): boolean => field.startsWith(`${tag}:`);
  const at = fields.findIndex(hasTag);
  // Duplicates of the field are removed, or tools that read the last one would still see the old value.
  const others = fields.filter((field) => !hasTag(field));
  if (value !== undefined) others.splice(at < 0 ? others.length : at, 0, `${tag}:${value}`);
  return others.join('\t') + line.slice(body.length);
}

export function sequenceLine(name: ByteString, length: number): ByteString {
  return `@SQ\tSN:${name}\tLN:${length}`;
}

/** Reads the name and length from an @SQ line. `place` returns the file and line number for an error message. */
export function parseSequenceLine(line: ByteString, place: () => string): { name: ByteString; length: number } {
  const name = fieldOf(line, 'SN');
  const length = fieldOf(line, 'LN') ?? '';
  if (name && /^\d+ *$/.test(length) && Number(length) <= LONGEST_CONTIG) return { name, length: Number(length) };
  throw invalidLine(place(), line, name ? `needs an LN field from 0 to ${LONGEST_CONTIG}` : 'needs an SN field');
}

/** Returns the alternative names in the AN field of an @SQ line. */
export function aliasesOf(line: ByteString): ByteString[] {
  return fieldOf(line, 'AN')?.split(',').filter(Boolean) ?? [];
}

function invalidLine(place: string, line: ByteString, cause: string): MergeBamError {
  return new MergeBamError(
    'INVALID_HEADER',
    `${place}: ${quote(fromByteString(line))} ${cause}. Correct this header line.`,
  );
}

/** Makes a header whose contigs are those of the @SQ lines. `source` names the file in error messages. */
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
      throw new MergeBamError(
        'INVALID_HEADER',
        `${place()}: contig ${contig} is listed twice. Remove one of its @SQ lines.`,
      );
    }
    aliases.add(lengths.length, aliasesOf(line));
    lengths.push(length);
  });
  return { lines, references: References.of(names, lengths).withAliases(aliases.share()) };
}

/** Returns the @RG lines by read group ID. */
export function readGroupsOf({ lines }: Header): Map<ByteString, ByteString> {
  return new Map(lines.filter((line) => lineType(line) === 'RG').map((line) => [idOf(line), line]));
}

/** Leaves out the @RG lines of all other read groups. */
export function withOnlyGroups(header: Header, ids: ReadonlySet<ByteString>): Header {
  return { ...header, lines: header.lines.filter((line) => lineType(line) !== 'RG' || ids.has(idOf(line))) };
}

const TEMPLATE_COORDINATE = 'template-coordinate';

/** Returns the SO field of the @HD line, or template-coordinate or tag:XX, which samtools and fgbio state in SS. */
export function declaredOrderOf({ lines }: Header): string | undefined {
  const line = lines.find((each) => lineType(each) === 'HD') ?? '';
  const subSort = fieldOf(line, 'SS') ?? '';
  if (subSort.split(':').includes(TEMPLATE_COORDINATE)) return TEMPLATE_COORDINATE;
  const tag = /^unsorted:([A-Za-z][A-Za-z0-9]):coordinate$/.exec(subSort)?.[1];
  return tag === undefined ? fieldOf(line, 'SO') : `tag:${tag}`;
}

export function linesOfType({ lines }: Pick<Header, 'lines'>, type: string): ByteString[] {
  return lines.filter((line) => lineType(line) === type);
}
