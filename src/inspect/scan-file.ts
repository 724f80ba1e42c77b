import { openSource } from '../base/io/sources/open-source.js';
import { type ByteString, fromByteString } from '../base/support/bytes.js';
import { groupedBy } from '../base/support/grouping.js';
import { MergeBamError } from '../base/support/errors.js';
import { LIMITS } from '../base/support/limits.js';
import { TagKey } from '../formats/bam/tag-layout.js';
import { declaredOrderOf, type Header, idOf, linesOfType } from '../formats/header/header-lines.js';
import type { Tally } from '../pipeline/batch/record-tally.js';
import { BatchReader } from '../pipeline/read/batch-reader.js';
import type { ReadSettings } from '../pipeline/read/read-settings.js';
import { Input } from '../pipeline/input/input.js';
import { USUAL_PLATFORM } from '../pipeline/regroup/read-names.js';
import { originOf } from '../pipeline/regroup/scanned-groups.js';
import { signatureOf } from '../run/headers/line-comparison.js';
import type { InspectOptions } from '../run/options/option-types.js';
import { markOfLine } from '../run/shards/shard-mark.js';
import { readThrough } from '../run/steps/read-through.js';
import type { RunContext } from '../run/steps/run-context.js';
import type { InspectedFile, InspectedGroup, LaneCount } from './inspect-report.js';
import type { CountedFile } from './scan-cram.js';
import type { MarkCounts } from '../pipeline/batch/group-survey.js';

/** A file's part of the report, and what else a command that fixes it must take into account. */
export interface FileScan {
  readonly file: InspectedFile;
  /** For each ID that has @RG lines with different fields, the fields of them all. The first value takes precedence. */
  readonly conflictingLines: ReadonlyMap<string, Readonly<Record<string, string>>>;
  /** Its header says SO:coordinate, but its reads are not in that order. */
  readonly breaksItsOrder: boolean;
  readonly isShard: boolean;
  readonly isSortedByCoordinate: boolean;
  readonly surveys: readonly LaneSurvey[];
}

/** The duplicate flags and index barcodes of the reads of one read group from one lane. */
export interface LaneSurvey extends MarkCounts {
  readonly lane: LaneCount;
  readonly barcodes: ReadonlyMap<string, number>;
}

type ScanOptions = Pick<InspectOptions, 'namePattern' | 'reference' | 'ignoreEOF' | 'report'>;
type Reading = CountedFile & Pick<InspectedFile, 'format' | 'checksum' | 'portableChecksum' | 'whyNoChecksum'>;

/** Reads a file, in whatever order it has, and counts its reads by read group and lane. */
export async function scanFile(path: string, options: ScanOptions, context: RunContext): Promise<FileScan> {
  const reading = readRecords(path, options, context).then(
    (decoded) => (decoded.format === 'cram' ? withStoredGroups(path, options, context, decoded) : decoded),
    (error: unknown) => readWithoutBases(path, options, context, error),
  );
  const { header, tally, inOrder, format, ...checksums } = await reading;
  const surveys = laneSurveys(tally);
  const lanes = surveys.map(({ lane }) => lane);
  const lines = linesOfType(header, 'RG');
  return {
    file: { path, format, reads: tally.records, ...checksums, readGroups: groupsOf(lines, lanes), lanes },
    conflictingLines: conflictingLinesAmong(lines),
    breaksItsOrder: !inOrder,
    isShard: header.lines.some(markOfLine),
    isSortedByCoordinate: inOrder && declaredOrderOf(header) === 'coordinate',
    surveys,
  };
}

async function readRecords(
  path: string,
  { namePattern, reference, ignoreEOF }: ScanOptions,
  context: RunContext,
): Promise<Reading> {
  const { pool, signal, log } = context;
  const source = await openSource(path, { signal });
  const { input, header } = await Input.open(source, {
    reference,
    ignoreEOF,
    signal,
    warn: log.warn,
    storedTagsOnly: true,
  });
  try {
    const readSettings: ReadSettings = {
      order: input.declaredOrder === 'coordinate' ? 'coordinate' : 'none',
      toleratesDisorder: true,
      foreignMates: input.format === 'sam',
      tagEdits: { groups: { kind: 'scanned', namePattern } },
      onlyCounts: true,
      surveys: 'marks and barcodes',
      checksumWithout: [TagKey.ReadGroup],
    };
    const reader = new BatchReader(input, readSettings, pool);
    const { tally } = reader;
    await readThrough(
      { stage: 'survey', readers: [reader], watch: () => limitRows(tally, header, input.name) },
      context,
    );
    const [checksum, portableChecksum] = [tally.checksum, tally.portableChecksum].map((halves) =>
      halves.map((half) => (half >>> 0).toString(16).padStart(8, '0')).join(''),
    );
    const format = input.isCram ? 'cram' : input.format;
    return { header, tally, inOrder: reader.inOrder, format, checksum, portableChecksum };
  } finally {
    await input.close();
  }
}

/** If samtools has hidden a read group, counts the reads again as they are stored, which is how a repair sees them. */
async function withStoredGroups(
  path: string,
  options: ScanOptions,
  context: RunContext,
  decoded: Reading,
): Promise<Reading> {
  const { hidesLastGroup } = await import('../formats/cram/series/read-groups.js');
  if (!hidesLastGroup(decoded.header)) return decoded;
  const { countWithoutDecoding } = await import('./scan-cram.js');
  return { ...decoded, ...(await countWithoutDecoding(path, options, context, limitRows)) };
}

/** Counts a CRAM whose decoding failed with `error`, if only its bases are out of reach. Otherwise throws `error`. */
async function readWithoutBases(
  path: string,
  options: ScanOptions,
  context: RunContext,
  error: unknown,
): Promise<Reading> {
  const { countWithoutDecoding, lacksBases } = await import('./scan-cram.js');
  if (!lacksBases(error)) throw error;
  const counted = await countWithoutDecoding(path, options, context, limitRows);
  if (!counted) throw error;
  // Only the report shows checksums, but a reference that was given and did not help is always worth a warning.
  if (options.report !== undefined || options.reference !== undefined) {
    context.log.warn(`${path} gets no checksum, because its bases cannot be decoded. ${error.message}`);
  }
  return { ...counted, format: 'cram', whyNoChecksum: error.message };
}

/** A pattern that finds a different lane in every read name would fill the memory. */
function limitRows({ readGroups }: Tally, { lines }: Header, name: string): void {
  const most = LIMITS.flowcellLanes + lines.length;
  if (readGroups.size <= most) return;
  const cause = `its reads have more than ${most.toLocaleString('en')} combinations of read group and lane`;
  throw new MergeBamError('LIMIT_EXCEEDED', `${name}: ${cause}. Give a --namePattern that fits its read names.`);
}

function laneSurveys({ readGroups, survey }: Tally): LaneSurvey[] {
  const text = (value: ByteString | undefined): string | undefined => value && fromByteString(value);
  const counts = [...readGroups].map(([id, reads]): LaneSurvey => {
    const { group, lane } = originOf(id);
    const platform = lane && (lane.platform ?? USUAL_PLATFORM.toUpperCase());
    return {
      lane: { readGroup: text(group), flowcell: text(lane?.flowcell), lane: lane?.lane || undefined, platform, reads },
      ...(survey.marks.get(id) ?? { examined: 0, marked: 0 }),
      barcodes: survey.indexBarcodes.get(id) ?? new Map(),
    };
  });
  const keyOf = ({ readGroup = '', flowcell = '', lane = '' }: LaneCount): string =>
    [readGroup, flowcell, lane.padStart(9)].join('\0');
  return counts.sort((a, b) => (keyOf(a.lane) < keyOf(b.lane) ? -1 : 1));
}

/** The read groups in header order, followed by the RG tags that have no @RG line. */
function groupsOf(lines: readonly ByteString[], lanes: readonly LaneCount[]): InspectedGroup[] {
  const reads = new Map<string, number>();
  for (const { readGroup: id, reads: more } of lanes) if (id !== undefined) reads.set(id, (reads.get(id) ?? 0) + more);
  const declared = new Map([...linesById(lines)].map(([id, [first]]) => [id, fieldsOf([first])]));
  return [...new Set([...declared.keys(), ...reads.keys()])].map((id) => ({
    id,
    fields: declared.get(id),
    reads: reads.get(id) ?? 0,
  }));
}

function conflictingLinesAmong(lines: readonly ByteString[]): FileScan['conflictingLines'] {
  const differing = [...linesById(lines)].filter(([, own]) => new Set(own.map(signatureOf)).size > 1);
  // A field that only has empty values must be removed before the lines agree.
  const emptyFields = (own: readonly ByteString[]): Record<string, string> =>
    Object.fromEntries(Array.from(own.join('\t').matchAll(/\t(?!SM|LB|PL)(\w\w):(?=\t|$)/g), ([, tag]) => [tag, '']));
  return new Map(differing.map(([id, own]) => [id, { ...emptyFields(own), ...fieldsOf(own) }]));
}

function linesById(lines: readonly ByteString[]): Map<string, ByteString[]> {
  return groupedBy(lines, (line) => fromByteString(idOf(line)));
}

/** The first value of each field that is not empty. */
function fieldsOf(lines: readonly ByteString[]): Record<string, string> {
  const fields: Record<string, string> = {};
  for (const line of lines) {
    for (const field of fromByteString(line).replace(/\r$/, '').split('\t'))
      if (field[2] === ':' && field.length > 3) fields[field.slice(0, 2)] ??= field.slice(3);
  }
  return fields;
}
