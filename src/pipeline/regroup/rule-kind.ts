import type { ByteString } from '../../base/support/bytes.js';

export interface NewGroup {
  readonly id: ByteString;
  /** Its @RG line, if the need for that line is discovered only from the reads. */
  readonly line?: ByteString;
}

/** The read keeps its read group, or stays without one. */
export const SAME_GROUP = -1;

/** Chooses each read's read group. It sees only the read name and the old ID, so it works for both BAM and CRAM. */
export interface GroupChooser {
  /** Includes every read group chosen so far. */
  readonly groups: readonly NewGroup[];
  /** Which arguments `choose` uses. The caller need not decode the others. */
  readonly needsName: boolean;
  readonly needsOldId: boolean;
  /** In an Illumina name, only the fields up to the lane affect the choice. */
  readonly goesByLane?: boolean;
  /** The user's pattern that `choose` runs. Call `choose` inside `withPatternWatched`. */
  readonly namePattern?: string;
  /** An index into `groups`, or SAME_GROUP. The name, without its NUL, is in `view`. May throw a RecordFault. */
  choose(view: DataView, nameStart: number, nameEnd: number, oldId: ByteString | undefined): number;
}

/** What one kind of rule does to an input's header and to its reads. */
export interface RuleKind<Rule> {
  /** Whether every read gets a new read group, whatever it had before. */
  readonly replacesGroups: boolean;
  /** The output's version of one of the input's @RG lines, or undefined if the line is removed. */
  ownLine(rule: Rule, line: ByteString): ByteString | undefined;
  /** The @RG lines that the rule adds whatever the reads are. */
  addedLines(rule: Rule): readonly ByteString[];
  /** Whether the chooser may discover more @RG lines in the reads. */
  findsLines(rule: Rule): boolean;
  /** Undefined if no RG tag changes. */
  chooser(rule: Rule): GroupChooser | undefined;
}
