import { getEnvironmentData } from 'node:worker_threads';
import { MEBIBYTE } from './limits.js';

const KIBIBYTE = 1024;

const USUAL_SIZES = {
  // Reading

  /** Each job costs the main thread the same, whatever its size. Larger chunks would take two threads past 150 MB. */
  chunkBytes: 1536 * KIBIBYTE,
  /** Text that waits to be parsed takes as much memory again as its batch. */
  textChunkBytes: MEBIBYTE,
  /** One chunk from each input adds up to about this size, so memory hardly grows with their number. */
  allChunksBytes: 6 * MEBIBYTE,
  /** Up to this many inputs always keep their compressed blocks in memory, in case those can be copied. */
  inputsKeepingBlocks: 1000,

  // Merging

  /** Blocks end where records do, so they are not quite full. With short reads, this size nearly fills 24 of them. */
  rangeBytes: 24 * 64_900,
  /** Cutting a range takes time for every input, so a merge of thousands of inputs gets fewer and larger ranges. */
  rangeBytesPerInput: KIBIBYTE,
  /** A spare chunk for every source would double the memory, so only this many of those that are due next get one. */
  sourcesReadAhead: 64,
  sourcesStartedTogether: 32,
  /** Counting the certain records looks at every source, so one batch is loaded for this many before the next count. */
  sourcesPerLoad: 32,
  /** With more sources than this, each has only a small part of its loaded records in a range. */
  fewSources: 16,
  /** Interpolation finds the end of most ranges within these rounds. Halving then limits the cost of uneven records. */
  interpolatedRounds: 12,

  // Sorting

  /** The default of `--memory`, on a machine that has at least twice as much. */
  sortMemoryBytes: 2048 * MEBIBYTE,
  /** What reading the temporary files may use beyond the limit, so that a very small limit works too. */
  extraSortMemoryBytes: 24 * MEBIBYTE,
  /** So many runs in memory are merged at once. With many more, each range would take too little from each run. */
  runsMergedInMemory: 32,
  /** Up to this many temporary files are merged together with the runs that are still in memory. */
  filesBesideMemory: 16,
  filesMergedAtOnce: 500,

  // Marking duplicates

  /** Short reads have no longer clips than this. Reads with an end this near to the edge of a range have to wait. */
  clipMarginBases: 400,
  /** Summaries that wait go to a temporary file whenever they fill a buffer of this size. */
  waitingSummaryBytes: 8 * MEBIBYTE,
  /** The decisions take one bit for each record, in pages of this size. */
  duplicatePageBytes: 64 * KIBIBYTE,

  // Splitting

  /** Records wait until an output has about two blocks of them on average, because small blocks compress badly. */
  waitingBytesPerOutput: 128 * KIBIBYTE,
  leastWaitingBytes: 16 * MEBIBYTE,
  mostWaitingBytes: 160 * MEBIBYTE,
  /** Finishing a file waits for the disk, so several are finished side by side. */
  outputsFinishedTogether: 8,

  // Writing

  /** The contents of a BGZF block of records, unless BGZF allows less. */
  blockBytes: Infinity,
  /** Smaller blocks compress badly, so it is better to compress them again together with their neighbours. */
  smallestCopiedBlockBytes: 16 * KIBIBYTE,
  /** A write wakes the main thread once more, which takes it as long as copying this many bytes. */
  largestGatheredWriteBytes: 256 * KIBIBYTE,
  /** Smaller writes are collected before they are hashed. A split has an MD5 for each output, so this is kept small. */
  smallestHashedBytes: 32 * KIBIBYTE,
  /** A piece of an index ends with the contig that takes its encoded size past this. */
  indexPieceBytes: 2 * MEBIBYTE,
  /** When a header is replaced, the rest of the file moves in pieces of this size. */
  movedPieceBytes: 4 * MEBIBYTE,
  /** Verification reads the rest of a file in pieces of this size, for its MD5. */
  readBackPieceBytes: MEBIBYTE,

  // Joining CRAM

  /** A job takes consecutive containers up to about this size, which is enough for a whole one of short reads. */
  containerJobBytes: MEBIBYTE,
  containerJobsPerThread: 3,
  /** Long reads make large containers, and then fewer jobs are in progress at once. */
  containerBytesInProgress: 256 * MEBIBYTE,

  // Threads

  /** Small work is done before a thread could start. */
  jobsBeforeThreads: 8,
  /** A queue of results holds this many jobs beyond those that keep the threads busy. */
  spareQueuedJobs: 1,
  /** The system provides a page of shared memory only when it is first written. */
  arenaBytes: 64 * MEBIBYTE,
};

/**
 * The sizes and counts that shape a run. They never change which records it writes, or their order.
 *
 * Tests make them so small that a few reads cross every boundary, so read a value when it is needed and not when a
 * module is loaded. Tests pass their values to worker threads and to the command as Node's environment data.
 */
export const SIZES: Readonly<typeof USUAL_SIZES> = {
  ...USUAL_SIZES,
  ...(getEnvironmentData('mergeBam sizes') as Partial<typeof USUAL_SIZES> | undefined),
};
