import { type ByteString, fromByteString, toByteString } from '../../base/support/bytes.js';
import { RecordFault } from '../../formats/bam/record-fault.js';
import { idOf } from '../../formats/header/header-lines.js';
import { type FieldEdit, withEdits } from './field-edits.js';
import { type FlowcellLane, LaneReader, nameAt, USUAL_PLATFORM } from './read-names.js';
import type { GroupChooser, NewGroup, RuleKind } from './rule-kind.js';

/** The values that flowcell-lane mode builds its @RG lines from. */
export interface LaneNaming {
  readonly sample: string;
  readonly library: string;
  /** By default, the platform is inferred from the format of the read names. */
  readonly platform?: string;
  readonly centre?: string;
  readonly namePattern?: string;
  /** The ID of the read group for reads whose name has no flowcell and lane. */
  readonly unknownLane?: string;
}

/** Every read gets the read group for the flowcell and lane in its name. */
export interface GroupsFromName {
  readonly kind: 'named';
  readonly naming: LaneNaming;
  /** For --keepLibraries: the LB of each old read group by its ID, and under undefined the LB of untagged reads. */
  readonly libraries?: ReadonlyMap<ByteString | undefined, ByteString>;
  readonly oldPlatforms?: OldPlatforms;
  readonly edits?: readonly FieldEdit[];
}

/** For --unknownLane without --platform: a name of unknown format says nothing about the platform. */
export interface OldPlatforms {
  /** The PL of each old read group, by its ID. */
  readonly byId: ReadonlyMap<ByteString | undefined, ByteString>;
  /** The PL whose reads get the ID exactly as it was given, or '' for no PL. Other platforms get a suffix. */
  readonly main: ByteString;
}

export const groupsFromName: RuleKind<GroupsFromName> = {
  replacesGroups: true,
  ownLine: () => undefined,
  addedLines: () => [],
  findsLines: () => true,
  chooser: (rule) => new LaneChooser(rule),
};

/** The LB field, which is also the last part of each ID. */
export function libraryOf({ sample, library }: LaneNaming): string {
  return `${sample}_${library}`;
}

/** A lane, or for reads of an unknown lane their PL, which is '' if they have none. */
type LaneOrPlatform = FlowcellLane | ByteString;
/** The index of the read group of each lane seen so far. */
type GroupOfLane = Map<LaneOrPlatform, number>;

class LaneChooser implements GroupChooser {
  readonly groups: NewGroup[] = [];
  readonly needsName = true;
  readonly needsOldId: boolean;
  readonly goesByLane: boolean;
  readonly namePattern: string | undefined;
  private readonly lanes: LaneReader;
  /** For reads that keep no library, and for those of each that is kept. */
  private readonly usual: GroupOfLane = new Map();
  private readonly ofLibrary = new Map<ByteString, GroupOfLane>();

  constructor(private readonly rule: GroupsFromName) {
    this.needsOldId = rule.libraries !== undefined || Boolean(rule.oldPlatforms?.byId.size);
    this.namePattern = rule.naming.namePattern;
    this.goesByLane = this.namePattern === undefined;
    this.lanes = new LaneReader(this.namePattern);
  }

  choose(view: DataView, start: number, end: number, oldId: ByteString | undefined): number {
    const lane = this.lanes.laneOf(view, start, end) ?? this.rule.oldPlatforms?.byId.get(oldId) ?? '';
    const library = this.rule.libraries?.get(oldId);
    const groupOfLane = library === undefined ? this.usual : this.ofLibrary.get(library);
    return groupOfLane?.get(lane) ?? this.addGroup(lane, library, nameAt(view, start, end));
  }

  private addGroup(lane: LaneOrPlatform, library: ByteString | undefined, name: ByteString): number {
    if (typeof lane === 'string' && this.rule.naming.unknownLane === undefined) throw this.unknownName(name);
    const line = withEdits(this.lineOf(lane, library), this.rule.edits ?? [], 'flowcell-lane mode');
    const group = this.groups.push({ id: idOf(line), line }) - 1;
    if (library === undefined) this.usual.set(lane, group);
    else this.ofLibrary.set(library, (this.ofLibrary.get(library) ?? (new Map() as GroupOfLane)).set(lane, group));
    return group;
  }

  private lineOf(lane: LaneOrPlatform, keptLibrary: ByteString | undefined): ByteString {
    const { naming } = this.rule;
    const [sample, centre, given] = [naming.sample, naming.centre ?? '', naming.platform ?? ''].map(toByteString);
    const library = keptLibrary ?? toByteString(libraryOf(naming));
    // The ID includes the sample, so it stays unique when samples from the same lane are merged.
    // A kept LB of 1 is joined with a dot, because the ID for reads without an LB already ends in <sample>_1.
    const joint = keptLibrary === toByteString(naming.library) ? '.' : '_';
    const ending = library.startsWith(`${sample}_`) ? library : sample + joint + library;
    const isKnown = typeof lane !== 'string';
    const unit = isKnown ? lane.unit : this.unknownUnit(lane);
    const id = isKnown || keptLibrary ? `${unit}.${ending}` : unit;
    const platform = given || (isKnown ? (lane.platform ?? USUAL_PLATFORM) : lane);
    const [platformField, centreField] = [platform && `\tPL:${platform}`, centre && `\tCN:${centre}`];
    return `@RG\tID:${id}${platformField}\tPU:${unit}\tSM:${sample}\tLB:${library}${centreField}`;
  }

  private unknownUnit(platform: ByteString): ByteString {
    const { naming, oldPlatforms } = this.rule;
    const unit = toByteString(naming.unknownLane ?? '');
    return platform === (oldPlatforms?.main ?? '') ? unit : `${unit}.${platform || 'noPL'}`;
  }

  private unknownName(name: ByteString): RecordFault {
    const tried = this.namePattern === undefined ? 'does not match' : 'matches neither --namePattern nor';
    const fault = new RecordFault(
      `its name ${tried} the Illumina, MGI or PacBio formats, so the flowcell and lane number cannot be read from it`,
      'UNKNOWN_READ_NAME',
    );
    fault.readName = fromByteString(name);
    return fault;
  }
}
