import type { ByteString } from '../../base/support/bytes.js';

export interface NewGroup {
  readonly id: ByteString;
  /** Its @RG line, where only the reads could tell that the header needs one. */
  readonly line?: ByteString;
}

/** The read keeps the group that it has, or stays without one. */
export const SAME_GROUP = -1;

/** Gives each read its group. It sees a name and an old ID, and no record, so it serves BAM and CRAM alike. */
export interface GroupChooser {
  /** Those chosen so far, and perhaps more. */
  readonly groups: readonly NewGroup[];
  /** What `choose` looks at. The rest need not be found for it. */
  readonly needsName: boolean;
  readonly needsOldId: boolean;
  /** Of an Illumina name, only the fields up to the lane count. */
  readonly goesByLane?: boolean;
  /** The user's pattern that `choose` runs. Ask about a batch of reads within `withPatternWatched`. */
  readonly namePattern?: string;
  /** An index into `groups`, or SAME_GROUP. The name, without its NUL, is in `view`. May throw a RecordFault. */
  choose(view: DataView, nameStart: number, nameEnd: number, oldId: ByteString | undefined): number;
}

/** What one kind of rule does to an input's header and to its reads. */
export interface RuleKind<Rule> {
  /** Every read gets a new group, whatever it had. */
  readonly replacesGroups: boolean;
  /** One of the input's @RG lines as the output has it. Undefined where it goes. */
  ownLine(rule: Rule, line: ByteString): ByteString | undefined;
  /** The lines that it adds. Undefined where only the reads can tell them. */
  addedLines(rule: Rule): readonly ByteString[] | undefined;
  /** Undefined where no RG tag changes. */
  chooser(rule: Rule): GroupChooser | undefined;
}
