import type { ErrorCode } from '../base/support/errors.js';
import type { REPORT_VERSION } from '../run/results/report.js';

/** The reads of one read group that come from one flowcell lane. */
export interface LaneCount {
  /** The ID in the reads' RG tag. Absent for reads with no RG tag. */
  readonly readGroup?: string;
  /** Absent if the flowcell cannot be read from the read names. A PacBio movie is a flowcell without a lane. */
  readonly flowcell?: string;
  /** The lane number, as the read names have it. */
  readonly lane?: string;
  /** The PL that the format of the read names suggests. */
  readonly platform?: string;
  /** The number of records. */
  readonly reads: number;
}

/** A read group that the header or an RG tag names. */
export interface InspectedGroup {
  /** Its ID. */
  readonly id: string;
  /** The fields of its `@RG` line. Absent for an RG tag that has no line. */
  readonly fields?: Readonly<Record<string, string>>;
  /** The number of records with this RG tag. */
  readonly reads: number;
}

/** What one file contains. */
export interface InspectedFile {
  /** The path as it was given. */
  readonly path: string;
  /** The format, as detected from the content. */
  readonly format: 'sam' | 'bam' | 'cram';
  /** The number of records. */
  readonly reads: number;
  /** A checksum of the records without their RG tags. It does not depend on their order. */
  readonly checksum?: string;
  /** Like `checksum`, but it ignores MD, NM and made-up read names, so a CRAM and the BAM made from it share it. */
  readonly portableChecksum?: string;
  /** Why both checksums are absent. That happens only for a CRAM file whose bases cannot be decoded. */
  readonly whyNoChecksum?: string;
  /** The read groups in header order, followed by the RG tags that have no `@RG` line. */
  readonly readGroups: readonly InspectedGroup[];
  /** The number of reads for each combination of read group and lane. */
  readonly lanes: readonly LaneCount[];
}

/** A file that could not be inspected. */
export interface UnreadableFile {
  /** The path as it was given. */
  readonly path: string;
  /** The error message. */
  readonly reason: string;
  /** The code of the error. */
  readonly errorCode: ErrorCode;
}

/** The kinds of problem that an inspection finds. */
export type FindingKind =
  | 'reads-without-group'
  | 'tag-without-line'
  | 'line-without-reads'
  | 'missing-field'
  | 'group-spans-lanes'
  | 'shared-unit'
  | 'colliding-id'
  | 'unknown-platform'
  | 'other-sample'
  | 'other-barcode'
  | 'partly-marked';

/** A problem with the read groups of a file. */
export interface Finding {
  /** The kind of problem, for scripts. */
  readonly kind: FindingKind;
  /** The file that has the problem. */
  readonly path: string;
  /** The problem in words. It names at most five read groups. */
  readonly message: string;
  /** The IDs of all read groups that have the problem. */
  readonly readGroups: readonly string[];
  /** The shell command that fixes it, as one of the suggestions has it. */
  readonly command: string;
}

/** A value in a suggested command that the file does not give for certain. */
export interface GuessedField {
  /** The ID of the read group. Flowcell-lane mode makes its own IDs, which may differ. */
  readonly readGroup: string;
  /** The field of the `@RG` line. */
  readonly field: 'SM' | 'LB' | 'PL';
  /** The value that the command gives it. */
  readonly value: string;
}

/** A command that fixes the findings of a file. */
export interface Suggestion {
  /** The file to fix. */
  readonly path: string;
  /** A shell command that writes a fixed copy. */
  readonly command: string;
  /** The path of that copy. */
  readonly output: string;
  /** The values to check before the command is run. */
  readonly guesses: readonly GuessedField[];
}

/** The result of `inspectFiles`, which `--report` writes as JSON. */
export interface InspectReport {
  /** Fields are added within a version, and never renamed or removed. */
  readonly reportVersion: typeof REPORT_VERSION;
  /** The version of mergeBam. */
  readonly programVersion: string;
  /** Tells this report from the report of a merge. */
  readonly mode: 'inspect';
  /** The files that could be read, in the order given. */
  readonly files: readonly InspectedFile[];
  /** The files that could not be read. */
  readonly unreadable: readonly UnreadableFile[];
  /** The problems of all files. */
  readonly findings: readonly Finding[];
  /** In the order in which to run them: one for each file that has findings, and then any that merge or split files. */
  readonly suggestions: readonly Suggestion[];
  /** The warnings, without the prefix `WARNING:`. */
  readonly warnings: readonly string[];
  /** When the inspection started, in ISO 8601 format. */
  readonly startedAt: string;
  /** How long it took. */
  readonly seconds: number;
}
