import { needsRelaunch, relaunch } from './process/relaunch.js';
import { StopSignals } from './signals.js';

/** Runs the command, in this process unless its limits call for another. */
export async function start(words: readonly string[]): Promise<void> {
  if (needsRelaunch() && (await relaunch(words))) return;
  // Its thread starts on another core while this one loads the rest.
  const stop = new StopSignals();
  await (await import('./main.js')).main(words, stop);
}
