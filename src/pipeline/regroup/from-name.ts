import { type ByteString, fromByteString, toByteString, viewOf } from '../../base/support/bytes.js';
import { NameTable } from '../../formats/header/name-table.js';
import { RecordFault } from '../../formats/bam/record-fault.js';
import { cigarStart, Field } from '../../formats/bam/record-layout.js';
import { readGroupLine } from '../../run/read-groups/group-fields.js';
import { compileNamePattern, endOfDecisivePrefix, nameAt, parseReadName } from './read-names.js';

/** How an input's reads get their groups from their names. Plain data. */
export interface LaneNaming {
  readonly sample: string;
  readonly library: string;
  readonly platform: string;
  readonly centre?: string;
  readonly namePattern?: string;
  /** The ID of the group for names that give no flowcell and lane. */
  readonly unknownLane?: string;
}

/** The sample and library, which end each ID and are the LB field. */
export function libraryOf({ sample, library }: LaneNaming): string {
  return `${sample}_${library}`;
}

/** The @RG line for an ID that a LaneFinder gave. */
export function laneHeaderLine(id: ByteString, naming: LaneNaming): ByteString {
  const ID = fromByteString(id);
  const LB = libraryOf(naming);
  const PU = ID === naming.unknownLane ? ID : ID.slice(0, -LB.length - 1);
  return readGroupLine({ ID, PL: naming.platform, PU, SM: naming.sample, LB, CN: naming.centre });
}

/** Finds the read group of each record of a batch. Groups are numbered as they are met. */
export class LaneFinder {
  readonly ids: ByteString[] = [];
  private readonly numberOfId = new Map<ByteString, number>();
  private readonly prefixes = new NameTable();
  private readonly numberOfPrefix: number[] = [];
  private readonly view: DataView;
  private readonly pattern: RegExp | undefined;
  private readonly suffix: ByteString;

  constructor(
    private readonly naming: LaneNaming,
    private readonly bytes: Uint8Array,
  ) {
    this.view = viewOf(bytes);
    this.pattern = naming.namePattern === undefined ? undefined : compileNamePattern(naming.namePattern);
    this.suffix = toByteString(libraryOf(naming));
  }

  groupOf(record: number): number {
    const start = record + Field.Name;
    const end = cigarStart(this.view, record) - 1;
    const prefixEnd = this.pattern ? start : endOfDecisivePrefix(this.bytes, start, end);
    if (prefixEnd === start) return this.parse(start, end);
    return (this.numberOfPrefix[this.prefixes.intern(this.view, start, prefixEnd)] ??= this.parse(start, end));
  }

  private parse(start: number, end: number): number {
    const name = nameAt(this.bytes, start, end);
    const found = parseReadName(name, this.pattern);
    const id = found ? `${found.flowcell}.${found.lane}.${this.suffix}` : this.unknownLane(name);
    let number = this.numberOfId.get(id);
    if (number === undefined) this.numberOfId.set(id, (number = this.ids.push(id) - 1));
    return number;
  }

  private unknownLane(name: ByteString): ByteString {
    if (this.naming.unknownLane !== undefined) return toByteString(this.naming.unknownLane);
    const tried = this.pattern ? 'fits neither --namePattern nor' : 'does not fit';
    const fault = new RecordFault(
      `its name ${tried} the Illumina or MGI forms, so it gives no flowcell and lane number`,
      'UNKNOWN_READ_NAME',
    );
    fault.readName = fromByteString(name);
    throw fault;
  }
}
