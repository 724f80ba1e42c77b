import { setEnvironmentData } from 'node:worker_threads';
import { onTestFinished } from 'vitest';
import { SIZES } from '../../dist/base/support/sizes.js';

const KEY = 'mergeBam sizes';
const USUAL = { ...SIZES };

/**
 * With reads of about 200 bytes, these put a boundary after every few. A chunk of BAM is at least one block, so give
 * BAM inputs small blocks. A file that mergeBam writes with these sizes has them.
 */
export const TINY = {
  chunkBytes: 1500,
  textChunkBytes: 1500,
  rangeBytes: 2000,
  rangeBytesPerInput: 0,
  sourcesReadAhead: 3,
  sourcesStartedTogether: 2,
  sourcesPerLoad: 2,
  fewSources: 2,
  interpolatedRounds: 2,
  extraSortMemoryBytes: 0,
  runsMergedInMemory: 3,
  filesMergedAtOnce: 3,
  clipMarginBases: 3,
  waitingSummaryBytes: 1000,
  duplicatePageBytes: 2,
  waitingBytesPerOutput: 2000,
  leastWaitingBytes: 3000,
  mostWaitingBytes: 8000,
  outputsFinishedTogether: 2,
  blockBytes: 700,
  smallestCopiedBlockBytes: 200,
  largestGatheredWriteBytes: 1000,
  smallestHashedBytes: 3000,
  indexPieceBytes: 100,
  movedPieceBytes: 1000,
  readBackPieceBytes: 1000,
  containerJobBytes: 1000,
  containerJobsPerThread: 1,
  spareQueuedJobs: 0,
  arenaBytes: 65536,
};

/**
 * Changes the sizes until the test ends, in this process and in the worker threads that it starts from now on. Unless
 * `--memory` is given, a sort spills after `sortMemoryBytes`.
 */
export function useSizes(sizes = TINY) {
  setSizes(sizes);
  onTestFinished(() => setSizes({}));
}

/** Has these sizes only during `work`. */
export async function withSizes(sizes, work) {
  setSizes(sizes);
  try {
    return await work();
  } finally {
    setSizes({});
  }
}

function setSizes(sizes) {
  Object.assign(SIZES, USUAL, sizes);
  setEnvironmentData(KEY, sizes);
}

/** The options of `at.run` or `at.shell` that give the command these sizes. */
export function commandWithSizes(at, sizes = TINY) {
  const script = `require('node:worker_threads').setEnvironmentData('${KEY}', ${JSON.stringify(sizes)});`;
  const preload = `--require ${JSON.stringify(at.write('.sizes.cjs', script))}`;
  return { env: { ...process.env, NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ''} ${preload}` } };
}
