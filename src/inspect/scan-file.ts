import { openSource } from '../base/io/sources/open-source.js';
import { type ByteString, fromByteString } from '../base/support/bytes.js';
import { MergeBamError } from '../base/support/errors.js';
import { LIMITS } from '../base/support/limits.js';
import { TagKey } from '../formats/bam/tag-layout.js';
import { fieldOf, type Header, lineType } from '../formats/header/header-lines.js';
import type { Tally } from '../pipeline/batch/record-tally.js';
import { BatchReader } from '../pipeline/read/batch-reader.js';
import type { ReadSettings } from '../pipeline/read/read-settings.js';
import { Input } from '../pipeline/read/input.js';
import { USUAL_PLATFORM } from '../pipeline/regroup/read-names.js';
import { originOf } from '../pipeline/regroup/scanned-groups.js';
import { signatureOf } from '../run/headers/line-comparison.js';
import type { InspectOptions } from '../run/options/option-types.js';
import { markOfLine } from '../run/shards/shard-mark.js';
import { readThrough } from '../run/steps/read-through.js';
import type { RunContext } from '../run/steps/run-context.js';
import type { InspectedFile, InspectedGroup, LaneCount } from './inspect-report.js';

/** A file's part of the report, and what else a command that mends it must allow for. */
export interface FileScan {
  readonly file: InspectedFile;
  /** For each ID that has @RG lines with different fields, all those fields. The first line has the last word. */
  readonly conflictingLines: ReadonlyMap<string, Readonly<Record<string, string>>>;
  /** It says SO:coordinate, and is not in that order. */
  readonly breaksItsOrder: boolean;
  readonly isShard: boolean;
}

/** Reads a file once, in whatever order it has, and counts its reads by group and lane. */
export async function scanFile(
  path: string,
  { namePattern, reference, ignoreEOF }: Pick<InspectOptions, 'namePattern' | 'reference' | 'ignoreEOF'>,
  context: RunContext,
): Promise<FileScan> {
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
      checksumWithout: [TagKey.ReadGroup],
    };
    const reader = new BatchReader(input, readSettings, pool);
    const { tally } = reader;
    await readThrough(
      { stage: 'survey', readers: [reader], watch: () => limitRows(tally, header, input.name) },
      context,
    );
    const lanes = laneCounts(tally);
    const checksum = tally.checksum.map((half) => (half >>> 0).toString(16).padStart(8, '0')).join('');
    const format = input.isCram ? 'cram' : input.format;
    const lines = header.lines.filter((line) => lineType(line) === 'RG');
    return {
      file: { path, format, reads: tally.records, checksum, readGroups: groupsOf(lines, lanes), lanes },
      conflictingLines: conflictingLinesAmong(lines),
      breaksItsOrder: !reader.inOrder,
      isShard: header.lines.some(markOfLine),
    };
  } finally {
    await input.close();
  }
}

/** A pattern that makes a lane of every read would fill the memory. */
function limitRows({ readGroups }: Tally, { lines }: Header, name: string): void {
  const most = LIMITS.flowcellLanes + lines.length;
  if (readGroups.size <= most) return;
  const cause = `its reads have more than ${most.toLocaleString('en')} pairs of a group and a lane`;
  throw new MergeBamError('LIMIT_EXCEEDED', `${name}: ${cause}. Give a --namePattern that fits its read names.`);
}

function laneCounts({ readGroups }: Tally): LaneCount[] {
  const text = (value: ByteString | undefined): string | undefined => value && fromByteString(value);
  const counts = [...readGroups].map(([id, reads]): LaneCount => {
    const { group, lane } = originOf(id);
    const platform = lane && (lane.platform ?? USUAL_PLATFORM.toUpperCase());
    return { readGroup: text(group), flowcell: text(lane?.flowcell), lane: lane?.lane || undefined, platform, reads };
  });
  const keyOf = ({ readGroup = '', flowcell = '', lane = '' }: LaneCount): string =>
    [readGroup, flowcell, lane.padStart(9)].join('\0');
  return counts.sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
}

/** The header's groups in its order, then those that only reads name. */
function groupsOf(lines: readonly ByteString[], lanes: readonly LaneCount[]): InspectedGroup[] {
  const reads = new Map<string, number>();
  for (const { readGroup: id, reads: more } of lanes) if (id !== undefined) reads.set(id, (reads.get(id) ?? 0) + more);
  const declared = new Map([...linesById(lines)].map(([id, [first]]) => [id, fieldsOf(first)]));
  return [...new Set([...declared.keys(), ...reads.keys()])].map((id) => ({
    id,
    fields: declared.get(id),
    reads: reads.get(id) ?? 0,
  }));
}

function conflictingLinesAmong(lines: readonly ByteString[]): FileScan['conflictingLines'] {
  const differing = [...linesById(lines)].filter(([, own]) => new Set(own.map(signatureOf)).size > 1);
  return new Map(differing.map(([id, own]) => [id, own.map(fieldsOf).reduce((all, more) => ({ ...more, ...all }))]));
}

function linesById(lines: readonly ByteString[]): Map<string, ByteString[]> {
  const byId = new Map<string, ByteString[]>();
  for (const line of lines) {
    const id = fromByteString(fieldOf(line, 'ID') ?? '');
    byId.set(id, [...(byId.get(id) ?? []), line]);
  }
  return byId;
}

function fieldsOf(line: ByteString): Record<string, string> {
  const fields = fromByteString(line)
    .trimEnd()
    .split('\t')
    .filter((field) => field[2] === ':' && field.length > 3);
  return Object.fromEntries(fields.map((field) => [field.slice(0, 2), field.slice(3)]));
}
