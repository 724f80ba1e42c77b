/// <reference types="node" preserve="true" />
/* Everything here is kept working in every later release. docs/library.md describes it. */

export { type ErrorCode, MergeBamError } from './io/errors.js';

export { Cigar, type CigarOperation, type CigarOperator } from './sam/cigar.js';
export type { Order } from './sam/record-order.js';
export { type Contig, SamFileHeader } from './sam/sam-file-header.js';
export type { HeaderRecordType, SamHeaderRecord } from './sam/sam-header-record.js';
export { SamFlag, type SamRecordFields } from './sam/sam-record-fields.js';
export { SamRecord } from './sam/sam-record.js';
export type { SamTag, SamTagType, TagArray, TagValue, TagValues } from './sam/tag-values.js';

export type { Shard } from './indexing/shards.js';

export type { Flagstat, FlagstatCounts } from './files/flag-counts.js';
export type { OutputFormat } from './files/output-format.js';
export { type SamFileOptions, SamFileReader, type SamFileReaderOptions } from './files/sam-file-reader.js';
export { SamFileWriter, type SamFileWriterOptions } from './files/sam-file-writer.js';
export { SamStatistics } from './files/sam-statistics.js';
export type { SortValidation } from './files/sort-validator.js';
export type { StatisticsValues } from './files/statistics.js';

export type { ConfigRow } from './read-groups/cohort-config.js';
export { type ListOptions, type ListRow, type ReadGroupList, readList } from './read-groups/list.js';
export type { ReadGroupFields } from './read-groups/read-group.js';

export { type CohortPlan, type CohortUnit, planCohort } from './merge/cohort-plan.js';
export { type CohortReport, runCohort, type UnitReport } from './merge/cohort.js';
export { mergeBam } from './merge/merge-bam.js';
export type { CohortOptions, CommonOptions, LogLevel, MergeOptions, Progress } from './merge/options.js';
export type { InputReport, MergeReport, OutputReport, ReadGroupReport } from './merge/report.js';
