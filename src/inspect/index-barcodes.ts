// Finds lanes whose index barcodes (BC tags) show that they are not of the library that their @RG line names.
import { groupedBy } from '../base/support/grouping.js';
import { quote } from '../base/support/wording.js';
import { type FileProblem, unitOf } from './findings.js';
import type { FileScan, LaneSurvey } from './scan-file.js';

/** Fewer sampled reads with a barcode than this prove nothing. */
const FEWEST_READS = 20;
/** A library of four barcodes has a quarter of its reads on each, and errors that pass for another barcode are rare. */
const LEAST_SHARE = 0.1;
const SHORTEST_INDEX = 4;
const COMPLEMENTS: Readonly<Record<string, string>> = { A: 'T', C: 'G', G: 'C', T: 'A', N: 'N' };

/** The sequences of the first index, the second and any further ones. */
type Indexes = readonly string[];

interface Lane {
  readonly scan: FileScan;
  readonly id: string;
  readonly unit: string | undefined;
  readonly fields: Readonly<Record<string, string>>;
  /** Those that its @RG line gives. */
  readonly declared: Indexes;
  /** The commonest first. */
  readonly barcodes: readonly { readonly text: string; readonly indexes: Indexes; readonly share: number }[];
  /** The barcodes that the lane really has, as opposed to errors. */
  readonly main: readonly Indexes[];
}

export function barcodeProblems(scans: readonly FileScan[]): Map<FileScan, FileProblem[]> {
  const lanes = scans.flatMap((scan) => {
    const fieldsOf = new Map(scan.file.readGroups.map(({ id, fields }) => [id as string | undefined, fields]));
    return scan.surveys.flatMap((survey) => laneOf(scan, survey, fieldsOf.get(survey.lane.readGroup)) ?? []);
  });
  const causes = new Map<Lane, string>();
  for (const lane of lanes)
    if (lane.declared.length > 0 && !hasAnyOf(lane, [lane.declared]))
      causes.set(lane, `its @RG line has ${quote(lane.fields.BC)}`);
  const comparable = lanes.filter((lane) => lane.fields.LB && !causes.has(lane));
  for (const library of groupedBy(comparable, ({ fields }) => `${fields.SM}\t${fields.LB}`).values()) {
    const [usual, ...others] = kindsOfLanes(library);
    for (const lane of others.flat())
      causes.set(lane, `${describe(usual[0], lane)} of the same library has ${quote(usual[0].barcodes[0].text)}`);
  }
  const sound = lanes.filter((lane) => !causes.has(lane));
  const problems = [...causes].map(([lane, cause]) => ({ scan: lane.scan, problem: problemOf(lane, cause, sound) }));
  return new Map(
    Array.from(
      groupedBy(problems, ({ scan }) => scan),
      ([scan, own]) => [scan, own.map(({ problem }) => problem)],
    ),
  );
}

function laneOf(
  scan: FileScan,
  { lane, barcodes: counts }: LaneSurvey,
  fields: Lane['fields'] | undefined,
): Lane | undefined {
  const total = [...counts.values()].reduce((sum, reads) => sum + reads, 0);
  const barcodes = Array.from(counts, ([text, reads]) => ({ text, indexes: indexesOf(text), share: reads / total }))
    .filter(({ indexes }) => indexes.length > 0)
    .sort((a, b) => b.share - a.share);
  const main = barcodes.filter(({ share }) => share >= LEAST_SHARE).map(({ indexes }) => indexes);
  if (!fields || lane.readGroup === undefined || total < FEWEST_READS || main.length === 0) return undefined;
  return { scan, id: lane.readGroup, unit: unitOf(lane), fields, declared: indexesOf(fields.BC ?? ''), barcodes, main };
}

/** None if the text is not made of bases, as the name of a barcode is not, or if the index was not read. */
function indexesOf(text: string): Indexes {
  const indexes = text.toUpperCase().split(/[-+,;_ ]+/);
  const isRead = (index: string): boolean =>
    /^[ACGTN]+$/.test(index) && index.replaceAll('N', '').length >= SHORTEST_INDEX;
  return indexes.every(isRead) ? indexes : [];
}

/** Divides the lanes of a library into those that agree with each other. The kind with most lanes comes first. */
function kindsOfLanes(library: readonly Lane[]): Lane[][] {
  const kinds: Lane[][] = [];
  // The read groups of one lane count together, since a library of several barcodes may have one for each.
  for (const unit of groupedBy(library, ({ unit, id, declared }) => unit ?? (declared.length > 0 ? '' : id)).values()) {
    const kind = kinds.find((others) => unit.some((lane) => others.some((other) => agree(lane, other))));
    if (kind) kind.push(...unit);
    else kinds.push(unit);
  }
  return kinds.sort((a, b) => b.length - a.length);
}

function agree(one: Lane, other: Lane): boolean {
  return hasAnyOf(one, [...other.main, other.declared]) || hasAnyOf(other, [...one.main, one.declared]);
}

function hasAnyOf({ barcodes }: Lane, expected: readonly Indexes[]): boolean {
  const matching = barcodes.filter(({ indexes }) => expected.some((each) => matches(indexes, each)));
  return matching.reduce((sum, { share }) => sum + share, 0) >= LEAST_SHARE;
}

/** `expected` may list the indexes of several barcodes. Some instruments read the second index on the other strand. */
function matches([first, second]: Indexes, expected: Indexes): boolean {
  const isExpected = (index: string): boolean => expected.some((each) => isNear(index, each));
  if (!isExpected(first)) return false;
  return second === undefined || expected.length < 2 || isExpected(second) || isExpected(reverseComplement(second));
}

/** A run may read more or fewer bases than the index has. Indexes are designed to differ in at least three places. */
function isNear(a: string, b: string): boolean {
  const length = Math.min(a.length, b.length);
  let errors = 0;
  for (let at = 0; at < length; at++) if (a[at] !== b[at] && a[at] !== 'N' && b[at] !== 'N') errors++;
  return errors <= (length < 8 ? 1 : 2);
}

function reverseComplement(index: string): string {
  return Array.from(index, (base) => COMPLEMENTS[base])
    .reverse()
    .join('');
}

function describe({ scan, id, unit }: Lane, seenFrom: Lane): string {
  const file = scan === seenFrom.scan ? '' : ` in ${scan.file.path}`;
  return `${unit && id === seenFrom.id ? `lane ${unit} of ` : ''}the read group ${quote(id)}${file}`;
}

function problemOf(lane: Lane, cause: string, sound: readonly Lane[]): FileProblem {
  const { id, unit, fields, barcodes } = lane;
  const owner = sound.find((other) => other.fields.SM && other.fields.SM !== fields.SM && hasAnyOf(lane, other.main));
  const subject = `The reads of the read group ${quote(id)}${unit ? ` from lane ${unit}` : ''}`;
  const suspicion = owner
    ? `That is the barcode of the sample ${quote(owner.fields.SM)}`
    : 'They may be of another sample';
  return {
    kind: 'other-barcode',
    message: `${subject} have the index barcode ${quote(barcodes[0].text)}, but ${cause}. ${suspicion}.`,
    readGroups: [id],
    strayLane: { unit, barcode: barcodes[0].indexes.join('-') },
  };
}
