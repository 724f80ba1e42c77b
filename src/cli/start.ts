import { needsRelaunch, relaunch } from './process/relaunch.js';
import { StopSignals } from './signals.js';

/** Runs the command, in a child process if `ulimit -v` requires one. */
export async function start(words: readonly string[]): Promise<void> {
  if (needsRelaunch() && (await relaunch(words))) return;
  // The watchdog thread starts on another core while this thread loads the remaining modules.
  const stop = new StopSignals();
  await (await import('./main.js')).main(words, stop);
}
