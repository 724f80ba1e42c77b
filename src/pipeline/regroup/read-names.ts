import { type ByteString, byteStringAt, fromByteString } from '../../base/support/bytes.js';
import { Char } from '../../formats/header/characters.js';
import { NameTable, NOT_FOUND } from '../../formats/header/name-table.js';
import { compileNamePattern, matchName } from './name-pattern.js';

export interface FlowcellLane {
  readonly flowcell: ByteString;
  /** Empty for a PacBio movie, which has no lanes. */
  readonly lane: string;
  /** The flowcell and lane together, as written in the PU field. */
  readonly unit: ByteString;
  /** The PL that the name's format implies, unless it is Illumina. */
  readonly platform?: string;
}

interface NameFormat {
  readonly pattern: RegExp;
  readonly platform?: string;
  readonly hasNoLanes?: boolean;
}

/** Spelled as in the workflow that flowcell-lane mode replaces. */
export const USUAL_PLATFORM = 'illumina';
export const PACBIO = 'PACBIO';

/** Flowcells have up to eight lanes. In a name made of numbers, a higher value is a run or tile number. */
const LANE = '(?<lane>0*[0-8])';
/** The prefix that SRA, ENA or DDBJ may add. It includes the read's number, so it must not be part of the flowcell. */
const ACCESSION = String.raw`(?:[SED]RR\d+(?:\.\d+)+[_ ])?`;

const KNOWN_FORMATS: readonly NameFormat[] = [
  // instrument:run:flowcell:lane:tile:x:y, and perhaps a UMI.
  { pattern: /^[^:]*:[^:]*:(?<flowcell>(?!\d+:)[^:]+):(?<lane>\d{1,5}):\d+:-?\d+:/ },
  // The same with a number as the flowcell, as Element writes it. Without y, that number is the lane of the next format.
  { pattern: new RegExp(String.raw`^[^:]*:[^:]*:(?<flowcell>\d+):${LANE}:\d+:-?\d+:-?\d`) },
  // instrument:lane:tile:x:y, from before CASAVA 1.8, and perhaps a suffix or a sixth field. A sixth number shows
  // that the second field is a run.
  {
    pattern: new RegExp(
      String.raw`^${ACCESSION}(?<flowcell>[^:]+):${LANE}:\d+:-?\d+:-?\d+(?!-?\d)[^:]*(?::(?!-?\d+(?![A-Za-z\d]))[^:]*)?$`,
    ),
  },
  // flowcell, then L and the lane, C and the column, R and the row with the read's number.
  { pattern: new RegExp(String.raw`^(?<flowcell>[A-Za-z0-9]+?)L${LANE}C\d{3}R\d{3}`), platform: 'DNBSEQ' },
  // movie/ZMW, then a range of bases or ccs.
  { pattern: /^(?<flowcell>m[A-Za-z0-9]+_\d{6}\w*)\/\d+(?:\/|$)/, platform: PACBIO, hasNoLanes: true },
];

/** Tries the user's pattern, then the known formats. Returns undefined if none finds a flowcell and a lane number. */
export function parseReadName(name: ByteString, own?: RegExp): FlowcellLane | undefined {
  const found = own && laneIn(matchName(own, name), { pattern: own });
  if (found) return found;
  for (const format of KNOWN_FORMATS) {
    const known = laneIn(format.pattern.exec(name), format);
    if (known) return known;
  }
  return undefined;
}

function laneIn(match: RegExpExecArray | null, { platform, hasNoLanes }: NameFormat): FlowcellLane | undefined {
  const { flowcell = '', lane = '' } = match?.groups ?? {};
  if (flowcell === '' || flowcell === 'NA' || /\p{Cc}/u.test(fromByteString(flowcell))) return undefined;
  if (hasNoLanes) return { flowcell, lane, unit: flowcell, platform };
  return /^\d+$/.test(lane) ? { flowcell, lane, unit: `${flowcell}.${lane}`, platform } : undefined;
}

export function nameAt(view: DataView, start: number, end: number): ByteString {
  return byteStringAt(view, start, end).replace(/\0+$/, '');
}

const ILLUMINA_FIELDS_TO_LANE = 4;
const ILLUMINA_NUMBERS_AFTER_LANE = 2;

/** Finds the lanes of many read names quickly. The same lane is always returned as the same object. */
export class LaneReader {
  private readonly pattern: RegExp | undefined;
  private readonly byUnit = new Map<ByteString, FlowcellLane>();
  private readonly prefixes = new NameTable();
  private readonly laneOfPrefix: (FlowcellLane | undefined)[] = [];
  private prefixLength = 0;

  constructor(namePattern: string | undefined) {
    this.pattern = namePattern === undefined ? undefined : compileNamePattern(namePattern);
  }

  laneOf(view: DataView, start: number, end: number): FlowcellLane | undefined {
    if (this.pattern) return this.parse(view, start, end);
    // The part up to the lane usually has the same length as in the previous name, so try that before counting fields.
    const likelyEnd = start + this.prefixLength;
    const known = hasTileAt(view, likelyEnd, end) ? this.prefixes.find(view, start, likelyEnd) : NOT_FOUND;
    const lane = known === NOT_FOUND ? undefined : this.laneOfPrefix[known];
    return lane ?? this.laneOfOtherStart(view, start, end);
  }

  private laneOfOtherStart(view: DataView, start: number, end: number): FlowcellLane | undefined {
    const prefixEnd = endOfLane(view, start, end);
    if (!hasTileAt(view, prefixEnd, end)) return this.parse(view, start, end);
    this.prefixLength = prefixEnd - start;
    return (this.laneOfPrefix[this.prefixes.intern(view, start, prefixEnd)] ??= this.parse(view, start, end));
  }

  private parse(view: DataView, start: number, end: number): FlowcellLane | undefined {
    const found = parseReadName(nameAt(view, start, end), this.pattern);
    if (found && !this.byUnit.has(found.unit)) this.byUnit.set(found.unit, found);
    return found && this.byUnit.get(found.unit);
  }
}

/** The end of the fourth field, which is the lane in an Illumina name. */
function endOfLane(view: DataView, start: number, end: number): number {
  let at = start;
  for (let fields = 0; at < end; at++)
    if (view.getUint8(at) === Char.Colon && ++fields === ILLUMINA_FIELDS_TO_LANE) break;
  return at;
}

/** Whether the name continues with :tile:x:y at `at`. If so, the part before `at` determines the lane. */
function hasTileAt(view: DataView, at: number, end: number): boolean {
  for (let numbers = 0; numbers < ILLUMINA_NUMBERS_AFTER_LANE; numbers++) {
    if (at >= end || view.getUint8(at) !== Char.Colon) return false;
    const first = ++at;
    while (at < end && (view.getUint8(at) - Char.Zero) >>> 0 < 10) at++;
    if (at === first) return false;
  }
  return at + 1 < end && view.getUint8(at) === Char.Colon && (view.getUint8(at + 1) - Char.Zero) >>> 0 < 10;
}
