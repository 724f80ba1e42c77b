import { isatty } from 'node:tty';
import { Worker } from 'node:worker_threads';
import { observeTemporaries, removeAllTemporaries } from '../base/io/temporary.js';
import { orNothing } from '../base/support/errors.js';
import { workerScript } from '../base/support/package-files.js';
import { GracePeriod, STOP_SIGNALS } from './process/grace-period.js';

/** Turns the signals that ask us to stop into an AbortSignal, so that the run can clean up first. */
export class StopSignals {
  private readonly controller = new AbortController();
  private readonly gracePeriod = new GracePeriod(() => this.passOn());
  private readonly watchdog: Worker | undefined;
  private received: NodeJS.Signals | undefined;
  readonly signal: AbortSignal = this.controller.signal;

  constructor() {
    const handled = STOP_SIGNALS.filter((name) => name !== 'SIGHUP' || writesToTerminal());
    for (const name of STOP_SIGNALS) process.on(name, () => handled.includes(name) && this.stop(name));
    // With this handler, exceeding `ulimit -f` makes the write fail instead of killing the process.
    if (process.platform !== 'win32') process.on('SIGXFSZ', () => undefined);
    this.watchdog = orNothing(() => startWatchdog(handled));
  }

  /** Ends the process with the signal that was received, if any, as shells and schedulers expect. */
  passOn(): void {
    const { received } = this;
    if (!received) return;
    removeAllTemporaries();
    // The signal has its default effect only once no thread listens to it.
    void Promise.resolve(this.watchdog?.terminate()).then(() => {
      process.removeAllListeners(received);
      process.kill(process.pid, received);
    });
  }

  private stop(name: NodeJS.Signals): void {
    this.received ??= name;
    this.gracePeriod.noteSignal();
    this.controller.abort(name);
  }
}

/**
 * Node resets nohup's SIGHUP setting before our code runs, so nohup cannot be detected that way. But nohup also
 * redirects both outputs, and a run that does not write to the terminal need not end when the terminal closes.
 */
function writesToTerminal(): boolean {
  return isatty(1) || isatty(2);
}

function startWatchdog(signals: readonly NodeJS.Signals[]): Worker {
  const watchdog = new Worker(workerScript('watchdog'), {
    workerData: signals,
    execArgv: ['--expose-internals'],
    resourceLimits: { codeRangeSizeMb: 4, maxYoungGenerationSizeMb: 1, stackSizeMb: 1 },
  });
  // Without it, a run still stops at a signal whenever its main thread is free.
  watchdog.on('error', () => undefined).unref();
  observeTemporaries((path) => watchdog.postMessage(path));
  return watchdog;
}
