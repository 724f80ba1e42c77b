import { fromByteString, toByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { nearestName, quote } from '../../base/support/wording.js';
import { NOT_FOUND } from '../header/name-table.js';
import { ReferenceId } from '../bam/record-layout.js';
import type { References } from '../header/references.js';

/** A 0-based, half-open interval. `end` is Infinity for the rest of the contig. */
export interface Region {
  readonly reference: number;
  readonly start: number;
  readonly end: number;
}

export const UNPLACED_READS: Region = { reference: ReferenceId.None, start: 0, end: Infinity };

const NUMBER = String.raw`\d{1,3}(?:,\d{3})+|\d+`;
const RANGE = new RegExp(`^(?=.*\\d)(${NUMBER})?(?:-(${NUMBER})?)?$`);
const CONTIGS_SHOWN = 3;

/** Returns the region, or a message that says why the text is not a valid one. */
export function parseRegion(text: string, references: References): Region | string {
  if (text === '*') return UNPLACED_READS;
  const braced = /^\{(.+)\}(?::(.*))?$/.exec(text);
  if (braced) return regionOf(text, braced[1], braced[2], references);
  const colon = text.lastIndexOf(':');
  const [name, range] = [text.slice(0, Math.max(colon, 0)), text.slice(colon + 1)];
  const isContig = (candidate: string): boolean => references.idOf(toByteString(candidate)) !== NOT_FOUND;
  if (colon > 0 && !isContig(text)) return regionOf(text, name, range, references);
  if (colon <= 0 || !isContig(name) || !RANGE.test(range)) return regionOf(text, text, undefined, references);
  const [isWholeOwn, isPartOwn] = [text, name].map((each) => references.hasOwnName(toByteString(each)));
  if (isWholeOwn && !isPartOwn) return regionOf(text, text, undefined, references);
  if (isPartOwn && !isWholeOwn) return regionOf(text, name, range, references);
  return `${quote(text)} is ambiguous: it is both a contig name and a region of ${quote(name)}. Write {${text}} for the contig, or {${name}}:${range} for the region.`;
}

function regionOf(text: string, name: string, range: string | undefined, references: References): Region | string {
  const reference = findContig(name, references);
  if (typeof reference === 'string') return reference;
  const bounds: (string | undefined)[] | undefined = RANGE.exec(range ?? '1')?.slice(1);
  if (!bounds)
    return `${quote(text)} is not a region. Write chr, chr:start or chr:start-end, with whole numbers as positions.`;
  const [first = 1, last = Infinity] = bounds.map((bound) => (bound ? Number(bound.replaceAll(',', '')) : undefined));
  if (last < first) return `the region ${quote(text)} ends before it starts. Put the lower position first.`;
  return { reference, start: Math.max(first - 1, 0), end: last };
}

/** Returns the contig's ID, or a message that suggests which contig was meant. */
export function findContig(name: string, references: References): number | string {
  const id = references.idOf(toByteString(name));
  if (id !== NOT_FOUND) return id;
  if (references.isAmbiguous(toByteString(name))) {
    return `${quote(name)} is in the AN field of several @SQ lines. Use the SN of the contig that you mean.`;
  }
  return `the header has no contig ${quote(name)}. ${suggestContig(name, references)}`;
}

function suggestContig(name: string, references: References): string {
  const nameOf = (id: number): string => fromByteString(references.nameOf(id));
  const bare = name.replace(/^chr/i, '');
  const conventions = /^MT?$/i.test(bare) ? ['chrM', 'MT', 'chrMT', 'M'] : [bare, `chr${bare}`, `Chr${bare}`];
  const near =
    conventions.find((candidate) => references.idOf(toByteString(candidate)) !== NOT_FOUND) ??
    nearestName(
      name,
      Array.from(references.lengths.subarray(0, 5000), (_, id) => nameOf(id)),
    );
  if (near !== undefined) return `Did you mean ${quote(near)}?`;
  if (references.count === 0) return 'It has no @SQ lines.';
  const first = Array.from(references.lengths.subarray(0, CONTIGS_SHOWN), (_, id) => quote(nameOf(id)));
  return `Use a name from its @SQ lines, such as ${first.join(', ')}.`;
}

export function parseRegions(texts: readonly string[], references: References): Region[] {
  const parsed = texts.map((text) => parseRegion(text, references));
  const problems = parsed.filter((region) => typeof region === 'string').map((problem) => `--regions: ${problem}`);
  if (problems.length > 0 && /:[\d-]*\d,\d{3}\b/.test(texts.join())) {
    problems.push('--regions: commas separate regions, so write positions without commas.');
  }
  if (problems.length > 0) throw new MergeBamError('INVALID_REGION', problems.join('\n'));
  return parsed.filter((region) => typeof region !== 'string');
}
