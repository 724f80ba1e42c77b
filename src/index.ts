/// <reference types="node" preserve="true" />
/* The public API. Every export here keeps working in all later releases. docs/library.md is its guide. */

export { type ErrorCode, MergeBamError } from './base/support/errors.js';

export { Cigar, type CigarOperation, type CigarOperator } from './library/record/cigar.js';
export type { Order } from './formats/bam/record-order.js';
export { type Contig, SamFileHeader, type SamFileHeaderJson } from './library/header/sam-file-header.js';
export type { HeaderRecordType, SamHeaderRecord } from './library/header/sam-header-record.js';
export { SamFlag, type SamRecordFields, type SamRecordJson } from './library/record/sam-record-fields.js';
export { SamRecord } from './library/record/sam-record.js';
export type { SamTag, SamTagType, TagArray, TagValue, TagValues } from './library/record/tag-values.js';

export type { Shard } from './formats/indexes/shards.js';

export type { Flagstat, FlagstatCounts } from './pipeline/batch/flag-counts.js';
export type { OutputFormat } from './pipeline/write/output-format.js';
export type { ContigCounts, IndexCounts } from './library/files/indexed-file.js';
export type { SamSource } from './library/files/reader-source.js';
export type { SamFileOptions, SamFileReaderOptions, SamFileWriterOptions } from './library/files/file-options.js';
export { SamFileReader } from './library/files/sam-file-reader.js';
export { SamFileWriter } from './library/files/sam-file-writer.js';
export { SamStatistics } from './library/files/sam-statistics.js';
export type { SortValidation } from './library/files/sort-validator.js';
export type { StatisticsValues } from './pipeline/batch/stats-table.js';

export type { ConfigRow } from './cohort/cohort-config.js';
export { type ListOptions, type ListRow, type ReadGroupList, readList } from './run/read-groups/list.js';
export type { ReadGroupFields } from './run/read-groups/group-fields.js';

export { type CohortPlan, type CohortUnit, planCohort } from './cohort/cohort-plan.js';
export { type CohortReport, runCohort, type UnitReport } from './cohort/run-cohort.js';
export { type MergedRecords, mergeRecords } from './merge-records.js';
export { mergeBam } from './run/merge-bam.js';
export type {
  CohortOptions,
  CommonOptions,
  InspectOptions,
  LogLevel,
  MergeOptions,
  MergeRecordsOptions,
  Progress,
} from './run/options/option-types.js';
export type { DuplicatesReport, LibraryDuplicates } from './run/results/duplicate-report.js';
export type { SortReport } from './run/results/outcome.js';
export type {
  InputReport,
  MergeReport,
  OutputFileReport,
  OutputReport,
  ReadGroupReport,
} from './run/results/report.js';

export { inspectFiles } from './inspect/inspect-files.js';
export type {
  Finding,
  FindingKind,
  GuessedField,
  InspectedFile,
  InspectedGroup,
  InspectReport,
  LaneCount,
  Suggestion,
  UnreadableFile,
} from './inspect/inspect-report.js';
