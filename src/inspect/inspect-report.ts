import type { ErrorCode } from '../base/support/errors.js';
import { printable } from '../base/support/wording.js';
import type { REPORT_VERSION } from '../run/results/report.js';

/** The reads of one group from one lane. */
export interface LaneCount {
  /** Absent for reads with no RG tag. */
  readonly readGroup?: string;
  /** Absent for names that tell none. A PacBio movie is a flowcell without a lane. */
  readonly flowcell?: string;
  readonly lane?: string;
  /** The PL that the names' form suggests. */
  readonly platform?: string;
  readonly reads: number;
}

export interface InspectedGroup {
  readonly id: string;
  /** Those of its @RG line. Absent for a tag that has no line. */
  readonly fields?: Readonly<Record<string, string>>;
  readonly reads: number;
}

export interface InspectedFile {
  readonly path: string;
  readonly format: 'sam' | 'bam' | 'cram';
  readonly reads: number;
  /** Of its records apart from their RG tags, in any order and any format. */
  readonly checksum: string;
  readonly readGroups: readonly InspectedGroup[];
  readonly lanes: readonly LaneCount[];
}

export interface UnreadableFile {
  readonly path: string;
  readonly reason: string;
  readonly errorCode: ErrorCode;
}

export type FindingKind =
  | 'reads-without-group'
  | 'tag-without-line'
  | 'line-without-reads'
  | 'missing-field'
  | 'group-spans-lanes'
  | 'shared-unit'
  | 'colliding-id';

export interface Finding {
  readonly kind: FindingKind;
  readonly path: string;
  readonly message: string;
  /** For a shell. It writes a mended copy. */
  readonly command: string;
}

export interface InspectReport {
  readonly reportVersion: typeof REPORT_VERSION;
  readonly programVersion: string;
  readonly mode: 'inspect';
  readonly files: readonly InspectedFile[];
  readonly unreadable: readonly UnreadableFile[];
  readonly findings: readonly Finding[];
  readonly warnings: readonly string[];
  readonly startedAt: string;
  readonly seconds: number;
}

const COLUMNS = ['file', 'read group', 'sample', 'library', 'flowcell', 'lane', 'reads'];
const ABSENT = '-';
const NOT_TOLD = 'unknown';

/** Tab-separated lines: the column names, then a row for each group and lane, and for each @RG line with no reads. */
export function inspectionTable({ files }: InspectReport): string[] {
  const rows = files.flatMap(({ path, readGroups, lanes }) => {
    const fieldsOf = new Map(readGroups.map(({ id, fields }) => [id as string | undefined, fields]));
    const start = (id: string | undefined): string[] => [
      path,
      id ?? ABSENT,
      fieldsOf.get(id)?.SM ?? ABSENT,
      fieldsOf.get(id)?.LB ?? ABSENT,
    ];
    return [
      ...lanes.map(({ readGroup, flowcell, lane, reads }) => [
        ...start(readGroup),
        flowcell ?? NOT_TOLD,
        lane ?? (flowcell ? ABSENT : NOT_TOLD),
        String(reads),
      ]),
      ...readGroups.filter(({ reads }) => reads === 0).map(({ id }) => [...start(id), ABSENT, ABSENT, '0']),
    ];
  });
  return [COLUMNS, ...rows].map((cells) => cells.map(printable).join('\t'));
}
