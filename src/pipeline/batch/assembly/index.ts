// One module with the inflater, so that a chunk stays in one memory from its blocks to its edited records.
export * from '../../../formats/deflate/assembly/inflater/index';
export { checkRecords } from './check';
export { setReadGroupTags, written } from './copy';
export { countFlagged, countInCoordinateOrder, countKinds, hasTag } from './counts';
export { BOUNDS, mergeByCoordinate, rearrange } from './merge';
export { numberGroups } from './read-groups';
export { sampleReads } from './sample';
export { summarise } from './summaries';
export { findSameLanes } from './same-lane';
export { hashSums, saltGroups, sumRecords } from './record-sums';
export {
  INDEXES,
  CONTENTS,
  CONTENTS_BYTES,
  SUMS,
  MOST_RECORDS,
  RESULT,
  RESULT_ROWS,
  ROWS,
  TAGS,
  TAGS_BYTES,
} from './workspace';
