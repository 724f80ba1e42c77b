// One module with the inflater, so that a chunk stays in one memory from its blocks to its stamped records.
export * from '../../../formats/deflate/assembly/inflater/index';
export { checkRecords } from './check';
export { gatherRuns, stampRecords, written } from './copy';
export { findLaneTwins } from './lane-twins';
export { sumRecords } from './lane-sums';
export { CHOICES, CONTENTS, CONTENTS_BYTES, LANES, MOST_RECORDS, RESULT, ROWS, TAGS, TAGS_BYTES } from './workspace';
