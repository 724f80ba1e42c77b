import { availableParallelism } from 'node:os';
import { parentPort, Worker } from 'node:worker_threads';
import { hasBamEncoder } from '../deflate/codec.js';
import { dropSpareBuffers } from '../io/buffer-pool.js';
import { checkRange } from '../io/choices.js';
import { asMergeBamError, type ErrorCode, MergeBamError } from '../io/errors.js';

/** Functions of their argument alone, so that it does not matter which thread runs them. */
export type Tasks<Self> = { readonly [Name in keyof Self]: (job: never) => object };

interface Request {
  task: string;
  job: object;
}
type Reply = { ready: true; hasBamEncoder: boolean } | { result: object } | { code: ErrorCode; message: string };

interface Thread {
  readonly worker: Worker;
  ready: boolean;
  /** A thread answers in the order of asking. */
  readonly waiting: { resolve(result: object): void; reject(error: Error): void }[];
}

export const MOST_THREADS = 256;
const MOST_DEFAULT_THREADS = 8;
/** Small work is done before a thread could start. */
const JOBS_BEFORE_THREADS = 8;
const THREAD_LIMITS = {
  // V8's default reserves half a gigabyte of addresses for each thread, which breaks `ulimit -v`.
  codeRangeSizeMb: 16,
  maxYoungGenerationSizeMb: 4,
};

/** The CPUs that this process may use, by its affinity and its scheduler's allocation. */
export function defaultThreadCount(environment: NodeJS.ProcessEnv = process.env): number {
  const allocations = [environment.SLURM_CPUS_PER_TASK, environment.NCPUS].map(Number);
  const stated = allocations.filter((count) => Number.isInteger(count) && count > 0);
  return Math.min(MOST_DEFAULT_THREADS, availableParallelism(), ...stated);
}

/** Runs tasks on worker threads, and on the calling thread for as long as none is ready. */
export class ThreadPool<T extends Tasks<T>> {
  private threads: Thread[] = [];
  private started = false;
  private jobs = 0;

  /** `entry` is a module that calls `serveTasks` with the same tasks. */
  constructor(
    readonly tasks: T,
    private readonly entry: URL,
    readonly size: number,
  ) {
    checkRange('threads', size, 1, MOST_THREADS);
  }

  start(): void {
    if (this.started || this.size === 1) return;
    this.started = true;
    try {
      for (let count = 0; count < this.size; count++) this.addThread();
    } catch {
      // The system allows no more threads. Those that there are, or this one, do the work.
    }
  }

  /** The job's byte arrays move to the thread, and those of the result move back. */
  async run<Name extends keyof T & string>(task: Name, job: Parameters<T[Name]>[0]): Promise<ReturnType<T[Name]>> {
    if (++this.jobs > JOBS_BEFORE_THREADS) this.start();
    const thread = this.leastBusy();
    const result = !thread
      ? this.tasks[task](job)
      : await new Promise<object>((resolve, reject) => {
          thread.worker.postMessage({ task, job } satisfies Request, movable(job));
          thread.worker.ref();
          thread.waiting.push({ resolve, reject });
        });
    return result as ReturnType<T[Name]>;
  }

  async close(): Promise<void> {
    this.started = true;
    await Promise.all(this.threads.map(({ worker }) => worker.terminate()));
    dropSpareBuffers();
  }

  private leastBusy(): Thread | undefined {
    let best: Thread | undefined;
    for (const thread of this.threads) {
      if (thread.ready && (!best || thread.waiting.length < best.waiting.length)) best = thread;
    }
    return best;
  }

  private addThread(): void {
    const worker = new Worker(this.entry, { resourceLimits: THREAD_LIMITS, execArgv: [] });
    const thread: Thread = { worker, ready: false, waiting: [] };
    const retire = (error: unknown): void => {
      thread.ready = false;
      for (const job of thread.waiting.splice(0)) job.reject(asMergeBamError(error));
    };
    worker.on('error', retire).on('exit', () => retire(new Error('a worker thread stopped')));
    worker.on('message', (reply: Reply) => {
      // A thread with another encoder than ours would make the output depend on who did what.
      if ('ready' in reply) thread.ready = reply.hasBamEncoder === hasBamEncoder();
      else if ('result' in reply) thread.waiting.shift()?.resolve(reply.result);
      else thread.waiting.shift()?.reject(new MergeBamError(reply.code, reply.message));
      // An idle thread must not keep alive a program that forgot to close its reader.
      if (thread.waiting.length === 0) worker.unref();
    });
    this.threads.push(thread);
  }
}

/** The body of a worker thread. */
export function serveTasks<T extends Tasks<T>>(tasks: T): void {
  const reply = (message: Reply, moved?: ArrayBuffer[]): void => parentPort?.postMessage(message, moved);
  parentPort?.on('message', ({ task, job }: Request) => {
    try {
      const result = tasks[task as keyof T](job as never);
      reply({ result }, movable(result));
    } catch (error) {
      const { code, message } = asMergeBamError(error);
      reply({ code, message });
    }
  });
  reply({ ready: true, hasBamEncoder: hasBamEncoder() });
}

/** The unshared buffers among a message's own fields. */
function movable(message: object): ArrayBuffer[] {
  const buffers = Object.values(message).map((value) => (value instanceof Uint8Array ? value.buffer : undefined));
  return [...new Set(buffers)].filter((buffer) => buffer instanceof ArrayBuffer);
}
