import { setTimeout as delay } from 'node:timers/promises';
import { abortable, onAbort, throwIfAborted } from './abort.js';
import { MergeBamError, messageOf } from './errors.js';

/** A callback's promise that takes longer may be waiting for the run to end, which would be a deadlock. */
const LONGEST_WAIT_MS = 5000;

/** Wraps the user's callbacks. One that throws or rejects aborts `signal`, and does not crash the process. */
export class CallbackGuard {
  private readonly controller = new AbortController();
  private readonly pending = new Set<Promise<unknown>>();
  /** Aborts with the caller's own signal too. */
  readonly signal: AbortSignal = this.controller.signal;
  /** Call this when the work has ended. */
  readonly release: () => void;

  constructor(own: AbortSignal | undefined) {
    this.release = onAbort(own, () => this.controller.abort(own?.reason));
  }

  guard<Args extends unknown[]>(
    name: string,
    callback: ((...args: Args) => unknown) | undefined,
  ): ((...args: Args) => void) | undefined {
    if (!callback) return undefined;
    const fail = (cause: unknown): void =>
      this.controller.abort(
        new MergeBamError('ABORTED', `Stopped because the callback ${name} failed: ${messageOf(cause)}`, { cause }),
      );
    return (...args) => {
      try {
        const result = callback(...args);
        if (!(result instanceof Object && 'then' in result)) return;
        const settled = Promise.resolve(result).catch(fail);
        this.pending.add(settled);
        void settled.then(() => this.pending.delete(settled));
      } catch (error) {
        fail(error);
      }
    };
  }

  /** The last chance to stop, before a commit: waits for the callbacks' promises, and throws if aborted. */
  async settle(): Promise<void> {
    if (this.pending.size > 0) {
      const timer = new AbortController();
      const gracePeriod = delay(LONGEST_WAIT_MS, undefined, { signal: timer.signal });
      await abortable(Promise.race([Promise.all(this.pending), gracePeriod]), this.signal).finally(() => timer.abort());
    }
    throwIfAborted(this.signal);
  }
}
