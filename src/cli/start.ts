import { main } from './main.js';
import { needsRelaunch, relaunch } from './process/relaunch.js';

/** Runs the command, in this process unless its limits call for another. */
export async function start(words: readonly string[]): Promise<void> {
  if (!(needsRelaunch() && (await relaunch(words)))) await main(words);
}
