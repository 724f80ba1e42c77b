import { rmSync } from 'node:fs';
import { expect } from 'vitest';
import { mergeBam } from '../../dist/index.js';
import { SharedMemory } from '../../dist/pipeline/batch/shared-memory.js';
import { withSizes } from './sizes';

/**
 * Runs mergeBam in this process with these sizes. `output` is a name in the folder `out`, which is emptied first. The
 * run must release all its shared memory. Gives the report, and the most shared memory that was in use as `peakBytes`.
 */
export async function tinyRun(at, sizes, { output = 'out.bam', ...options }, { mayLeak = false } = {}) {
  rmSync(at.path('out'), { recursive: true, force: true });
  rmSync(at.write('out/.empty', ''));
  let [peakBytes, leftBytes] = [0, 0];
  const { take, reset } = SharedMemory.prototype;
  // Spies would keep every call.
  Object.assign(SharedMemory.prototype, {
    take(size) {
      const buffer = take.call(this, size);
      peakBytes = Math.max(peakBytes, this.extent);
      return buffer;
    },
    reset() {
      leftBytes += this.extent;
      reset.call(this);
    },
  });
  try {
    const report = await withSizes(sizes, () => mergeBam({ output: at.path(`out/${output}`), threads: 1, ...options }));
    if (!mayLeak) expect(leftBytes, 'the shared memory that was not released').toBe(0);
    return { ...report, peakBytes };
  } finally {
    Object.assign(SharedMemory.prototype, { take, reset });
  }
}
