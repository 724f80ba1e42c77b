import { removeAllTemporaries } from '../base/io/temporary.js';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** A run that is stuck on a pipe or a dead disk gets this long to clean up by itself. */
const GRACE_MS = 3000;

/** Turns the signals that ask us to stop into an AbortSignal, so that the run can clean up first. */
export class StopSignals {
  private readonly controller = new AbortController();
  private received: NodeJS.Signals | undefined;
  readonly signal: AbortSignal = this.controller.signal;

  constructor() {
    for (const name of STOP_SIGNALS) process.on(name, () => this.stop(name));
    // With a handler, passing `ulimit -f` is an error from write, and not the end of the process.
    if (process.platform !== 'win32') process.on('SIGXFSZ', () => undefined);
  }

  /** Ends by the signal that was received, if any, as shells and schedulers expect. */
  passOn(): void {
    if (!this.received) return;
    removeAllTemporaries();
    process.removeAllListeners(this.received);
    process.kill(process.pid, this.received);
  }

  private stop(name: NodeJS.Signals): void {
    if (this.received) return this.passOn();
    this.received = name;
    this.controller.abort(name);
    setTimeout(() => this.passOn(), GRACE_MS).unref();
  }
}
