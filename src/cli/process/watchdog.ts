/*
 * A thread that ends the process when the main thread cannot. A signal's handler runs on the main thread, so it never
 * runs while that is busy, or blocked in a write to a pipe that nobody reads.
 */
import { createRequire } from 'node:module';
import { parentPort, workerData } from 'node:worker_threads';
import { isLauncherKilled, LAUNCHER_VARIABLE } from '../../base/io/launcher.js';
import { removeQuietly } from '../../base/io/temporary.js';
import { GracePeriod } from './grace-period.js';

/** The main thread gets to end the run first, since it can do so by the signal that was sent. */
const HEAD_START_MS = 500;
const LAUNCHER_POLL_MS = 100;

const signals = workerData as NodeJS.Signals[];
const temporaries: string[] = [];

function endProcess(): void {
  for (const path of temporaries) removeQuietly(path);
  process.kill(process.pid, 'SIGKILL');
}

/** Node has no public API by which a worker can receive signals. This is the call that it makes for the main thread. */
function listen(name: NodeJS.Signals, listener: () => void): void {
  const internals = createRequire(process.execPath)('internal/process/signal') as {
    startListeningIfSignal(name: string): void;
  };
  internals.startListeningIfSignal(name);
  process.on(name, listener);
}

parentPort?.on('message', (path: string) => temporaries.push(path));
if (LAUNCHER_VARIABLE in process.env) setInterval(() => isLauncherKilled() && endProcess(), LAUNCHER_POLL_MS);
const gracePeriod = new GracePeriod(() => setTimeout(endProcess, HEAD_START_MS));
for (const name of signals) listen(name, () => gracePeriod.noteSignal());
