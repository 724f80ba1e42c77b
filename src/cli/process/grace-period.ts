export const STOP_SIGNALS: readonly NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP'];

/** A run that is stuck on a pipe or a dead disk gets this long to clean up by itself. */
const GRACE_MS = 3000;
/** A signal to a process group arrives twice if a parent, such as `timeout`, also passes it on. */
const DUPLICATE_SIGNAL_MS = 250;

/** Calls `runOut` when a run that was asked to stop has had enough time to clean up, or at a second signal. */
export class GracePeriod {
  private firstSignalAt: number | undefined;

  constructor(private readonly runOut: () => void) {}

  noteSignal(): void {
    if (this.firstSignalAt === undefined) {
      this.firstSignalAt = Date.now();
      setTimeout(this.runOut, GRACE_MS).unref();
    } else if (Date.now() - this.firstSignalAt > DUPLICATE_SIGNAL_MS) this.runOut();
  }
}
