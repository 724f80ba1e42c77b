import { MergeBamError } from './errors.js';

function abortError(signal: AbortSignal): MergeBamError {
  if (signal.reason instanceof MergeBamError && signal.reason.code === 'ABORTED') return signal.reason;
  const reason = typeof signal.reason === 'string' ? ` by ${signal.reason}` : '';
  return new MergeBamError('ABORTED', `Stopped${reason} before the output was complete.`, { cause: signal.reason });
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw abortError(signal);
}

/** Stops waiting once `signal` aborts. For waits that may never end, such as those on a pipe. */
export function abortable<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    work
      .then(resolve, reject)
      .finally(onAbort(signal, () => reject(abortError(signal))))
      .catch(reject);
  });
}

/** Runs `stop` when `signal` aborts, until the returned function is called. */
export function onAbort(signal: AbortSignal | undefined, stop: () => void): () => void {
  if (signal?.aborted) stop();
  signal?.addEventListener('abort', stop, { once: true });
  return () => signal?.removeEventListener('abort', stop);
}

/** Prevents an unhandled rejection from work that starts early. It still fails wherever it is awaited. */
export function inBackground<T>(work: Promise<T>): Promise<T> {
  work.catch(() => undefined);
  return work;
}
