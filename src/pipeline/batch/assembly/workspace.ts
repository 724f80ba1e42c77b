import { Field } from '../../../formats/bam/layout-constants';
import { Row } from '../row-layout';

/** Loops read and write whole vectors, and the inflater whole matches, past the end of their data. */
const SLACK = 512;

export const CONTENTS_BYTES = 2 << 20;
export const MOST_RECORDS = CONTENTS_BYTES / (Field.Name + 1);
export const TAGS_BYTES = 1 << 16;
/** Edited records are fetched in pieces of about this size, while they are still in the cache. */
export const FETCHED_BYTES = 1 << 18;
export const ROW_BYTES = 4 * Row.Width;

/** The records. Their rows count from here. */
export const CONTENTS = memory.data(CONTENTS_BYTES + SLACK, 64);
export const ROWS = memory.data((MOST_RECORDS + 1) * ROW_BYTES, 64);
/** Up to four numbers for each record, such as its sums or the bounds of its name. */
export const SUMS = memory.data(16 * MOST_RECORDS, 64);
/** One number for each record, such as that of its new RG tag, or of the record that comes in its place. */
export const INDEXES = memory.data(4 * MOST_RECORDS, 64);
/** Where each new tag starts and the last one ends, counted from here, and then the tags. */
export const TAGS = memory.data(TAGS_BYTES + SLACK, 64);
/** Copied records, and the rows of those that have been put in order. */
export const RESULT_ROWS = memory.data((MOST_RECORDS + 1) * ROW_BYTES, 64);
export const RESULT = memory.data(CONTENTS_BYTES + FETCHED_BYTES + TAGS_BYTES + SLACK, 64);
