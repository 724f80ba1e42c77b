import { getHeapStatistics, setFlagsFromString } from 'node:v8';

/** With more workers, the main thread limits the speed, and needs its compiled code early. */
const MOST_WORKERS_FOR_LATE_COMPILING = 3;
/** As it is with thousands of inputs or outputs. */
const LARGE_HEAP_BYTES = 24 * 2 ** 20;

/**
 * Changes V8's settings once the workers have started. Before that, a change would be reset by a starting thread, or
 * would stop it from using Node's precompiled code. The library leaves these settings to the program that calls it.
 */
export function tuneV8(): void {
  let [started, online] = [0, 0];
  process.on('worker', (worker) => {
    started++;
    worker.once('online', () => {
      if (++online < started) return;
      // In a long run, the main thread's young generation would grow from 4 to 32 MB, which gains no speed.
      setFlagsFromString('--semi-space-growth-factor=1');
      // By default the heap may grow to four times what is in use. Less would have a small heap collected too often.
      if (getHeapStatistics().used_heap_size > LARGE_HEAP_BYTES) setFlagsFromString('--heap-growing-percent=30');
      if (started <= MOST_WORKERS_FOR_LATE_COMPILING) compileLater();
    });
  });
}

/**
 * Node 20 has only its slow optimising compiler, which takes a tenth of a short run's time for functions that are
 * called once for each block. This makes it wait until a function has run about eight times as long.
 */
function compileLater(): void {
  if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=500000');
}
