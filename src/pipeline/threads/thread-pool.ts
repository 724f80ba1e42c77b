import { parentPort, Worker } from 'node:worker_threads';
import { hasBamEncoder } from '../../formats/deflate/codec.js';
import { roomForThreads } from '../../base/io/process-limits.js';
import { dropSpareBuffers } from '../../base/support/buffer-pool.js';
import { checkRange } from '../../base/support/value-checks.js';
import { asMergeBamError, type ErrorCode, MergeBamError } from '../../base/support/errors.js';
import { SharedMemory } from '../batch/shared-memory.js';
import { setTimeout as delay } from 'node:timers/promises';
import { SIZES } from '../../base/support/sizes.js';

/** A task depends only on its argument, so it does not matter which thread runs it. It may be async. */
export type Tasks<Self> = { readonly [Name in keyof Self]: (job: never) => object };

/** A pool, as the user of one of its tasks sees it. */
export interface Runner<Name extends string, Job, Result> {
  readonly size: number;
  readonly memory: SharedMemory;
  run(task: Name, job: Job, cost: number): Promise<Result>;
}

/** A pool, as the user of a task sees it that keeps something from one job to the next. */
export interface SeriesRunner<Name extends string, Job, Result> {
  readonly size: number;
  oneThread(): Promise<Pick<Runner<Name, Job, Result>, 'run'>>;
}

interface JobMessage {
  task: string;
  job: object;
}
type Reply = { ready: true; hasBamEncoder: boolean } | { result: object } | { code: ErrorCode; message: string };

interface Ticket extends JobMessage {
  readonly cost: number;
  resolve(result: object): void;
  reject(error: unknown): void;
}

interface Thread {
  readonly worker: Worker;
  /** Resolves when the thread is ready, or has failed to start. */
  readonly started: Promise<unknown>;
  state: 'starting' | 'ready' | 'stopped';
  /** It has a series of jobs of its own, and takes no others. */
  isReserved: boolean;
  /** The jobs that it has been sent. It answers them in this order. */
  readonly waiting: Ticket[];
  /** The total cost of the waiting jobs. */
  backlog: number;
}

export const MOST_THREADS = 256;
/**
 * In a pool of up to this size, the calling thread takes jobs too, which saves starting and compiling for one more
 * thread. In a larger pool it only reads, writes and hands out jobs, since all other threads wait while it is busy.
 */
const MOST_THREADS_WITH_CALLER = 4;
/** A worker is sent up to this many large jobs, which keeps it busy while the calling thread does one of its own. */
const WORKER_BACKLOG = 2;
/** The largest cost shrinks by this factor with each job. Otherwise, a stage of cheap jobs would all go to workers. */
const FADING = 0.95;
const LARGEST_COPIED = 4096;
const STOPPED = 'a worker thread stopped';
const THREAD_LIMITS = {
  // V8's default reserves half a gigabyte of addresses for each thread, which breaks `ulimit -v`.
  codeRangeSizeMb: 16,
  maxYoungGenerationSizeMb: 4,
};

/** Runs tasks on `size` threads. */
export class ThreadPool<T extends Tasks<T>> {
  readonly memory = new SharedMemory();
  private readonly threads: Thread[] = [];
  private readonly callerTakesJobs: boolean;
  private readonly queue: Ticket[] = [];
  private ownTurn: NodeJS.Immediate | undefined;
  private started = false;
  private jobs = 0;
  private workersInUse = Infinity;
  /** The largest cost among the recent jobs. */
  private largestCost = 1;

  /** `entry` is a module that calls `serveTasks` with the same tasks. */
  constructor(
    private readonly tasks: T,
    private readonly entry: URL,
    readonly size: number,
  ) {
    checkRange('threads', size, 1, MOST_THREADS);
    this.callerTakesJobs = size <= MOST_THREADS_WITH_CALLER;
  }

  start(): void {
    if (this.started) return;
    this.started = true;
    try {
      for (let count = Math.min(this.workersAmong(this.size), roomForThreads()); count > 0; count--) this.addThread();
    } catch {
      // The system allows no more threads. Those that there are, or this one, do the work.
    }
  }

  /** The job's byte arrays move to the thread, and those of the result move back. `cost` is its rough time. */
  run<Name extends keyof T & string>(
    task: Name,
    job: Parameters<T[Name]>[0],
    cost: number,
  ): Promise<Awaited<ReturnType<T[Name]>>> {
    if (++this.jobs > SIZES.jobsBeforeThreads && this.workersInUse > 0) this.start();
    this.largestCost = Math.max(FADING * this.largestCost, cost, 1);
    return new Promise((resolve, reject) => {
      this.queue.push({ task, job, cost, resolve, reject });
      this.dispatch();
    });
  }

  /** Runs jobs in their order on a single thread: a worker, if one can be had. */
  async oneThread(): Promise<Pick<ThreadPool<T>, 'run'>> {
    this.start();
    const thread = this.threads.at(-1);
    await thread?.started;
    const worker = thread?.state === 'ready' ? thread : undefined;
    if (worker) worker.isReserved = this.threads.length > MOST_THREADS_WITH_CALLER;
    const run: ThreadPool<T>['run'] = (task, job, cost) =>
      new Promise((resolve, reject) => {
        const ticket: Ticket = { task, job, cost, resolve, reject };
        if (!worker) this.runHere(ticket);
        else if (worker.state === 'ready') send(ticket, worker);
        else reject(asMergeBamError(new Error(STOPPED)));
      });
    return { run };
  }

  /** During `work`, only half of the threads take jobs, since another program needs the cores. */
  async atHalfSize<Result>(work: () => Promise<Result>): Promise<Result> {
    this.workersInUse = this.workersAmong(Math.ceil(this.size / 2));
    try {
      return await work();
    } finally {
      this.workersInUse = Infinity;
    }
  }

  /** Waits for the jobs that a run has left behind, and then makes its memory and threads free for the next run. */
  async reset(): Promise<void> {
    const isBusy = (): boolean => this.queue.length > 0 || this.threads.some(({ waiting }) => waiting.length > 0);
    while (isBusy()) await delay(1);
    this.memory.reset();
    for (const thread of this.threads) thread.isReserved = false;
  }

  async close(): Promise<void> {
    this.started = true;
    for (const ticket of this.queue.splice(0)) ticket.reject(new MergeBamError('INVALID_STATE', 'The run has ended.'));
    // A late message would unref its worker, and the process would end while we wait for it to stop.
    for (const { worker } of this.threads) worker.removeAllListeners('message').ref();
    await Promise.all(this.threads.map(({ worker }) => worker.terminate()));
    this.memory.reset();
    dropSpareBuffers();
  }

  private workersAmong(threads: number): number {
    return this.callerTakesJobs ? threads - 1 : threads;
  }

  private dispatch(): void {
    for (let thread; this.queue.length > 0 && (thread = this.leastBusy());) {
      send(this.queue.splice(0, 1)[0], thread);
    }
    if (this.queue.length === 0) return;
    const hasWorkers = this.availableWorkers().some(({ state }) => state !== 'stopped');
    // Between its own jobs, this thread attends to finished reads and to the workers.
    if (this.callerTakesJobs || !hasWorkers) this.ownTurn ??= setImmediate(() => this.runOwnJob());
  }

  private runOwnJob(): void {
    this.ownTurn = undefined;
    const ticket = this.queue.shift();
    if (ticket) this.runHere(ticket);
    this.dispatch();
  }

  private runHere(ticket: Ticket): void {
    try {
      ticket.resolve(this.tasks[ticket.task as keyof T](ticket.job as never));
    } catch (error) {
      ticket.reject(error);
    }
  }

  private availableWorkers(): Thread[] {
    return this.threads.filter(({ isReserved }, index) => !isReserved && index < this.workersInUse);
  }

  private leastBusy(): Thread | undefined {
    let best: Thread | undefined;
    for (const thread of this.availableWorkers()) {
      if (thread.state === 'ready' && thread.backlog < (best?.backlog ?? WORKER_BACKLOG * this.largestCost))
        best = thread;
    }
    return best;
  }

  private addThread(): void {
    const worker = new Worker(this.entry, { resourceLimits: THREAD_LIMITS, execArgv: [] });
    const started = new Promise((resolve) => worker.once('message', resolve).once('exit', resolve));
    const thread: Thread = { worker, started, state: 'starting', isReserved: false, waiting: [], backlog: 0 };
    const retire = (error: unknown): void => {
      thread.state = 'stopped';
      for (const job of thread.waiting.splice(0)) job.reject(asMergeBamError(error));
      this.dispatch();
    };
    worker.on('error', retire).on('exit', () => retire(new Error(STOPPED)));
    worker.on('message', (reply: Reply) => {
      const ticket = thread.waiting.shift();
      thread.backlog -= ticket?.cost ?? 0;
      // A thread with another encoder than ours would make the output depend on who did what.
      if ('ready' in reply) thread.state = reply.hasBamEncoder === hasBamEncoder() ? 'ready' : 'stopped';
      else if ('result' in reply) ticket?.resolve(reply.result);
      else ticket?.reject(new MergeBamError(reply.code, reply.message));
      this.dispatch();
      // An idle thread must not keep alive a program that forgot to close its reader.
      if (thread.waiting.length === 0) worker.unref();
    });
    this.threads.push(thread);
  }
}

function send(ticket: Ticket, thread: Thread): void {
  thread.worker.postMessage({ task: ticket.task, job: ticket.job } satisfies JobMessage, movable(ticket.job));
  thread.backlog += ticket.cost;
  if (thread.waiting.push(ticket) === 1) thread.worker.ref();
}

/** The body of a worker thread. */
export function serveTasks<T extends Tasks<T>>(tasks: T): void {
  const reply = (message: Reply, moved?: ArrayBuffer[]): void => parentPort?.postMessage(message, moved);
  const answer = async ({ task, job }: JobMessage): Promise<void> => {
    try {
      const result = await Promise.resolve(tasks[task as keyof T](job as never));
      reply({ result }, movable(result));
    } catch (error) {
      const { code, message } = asMergeBamError(error);
      reply({ code, message });
    }
  };
  let lastAnswer = Promise.resolve();
  parentPort?.on('message', (message: JobMessage) => {
    lastAnswer = lastAnswer.then(() => answer(message));
  });
  reply({ ready: true, hasBamEncoder: hasBamEncoder() });
}

/** The unshared buffers among a message's own fields, unless they are faster to copy. */
function movable(message: object): ArrayBuffer[] {
  const buffers: ArrayBuffer[] = [];
  for (const value of Object.values(message)) {
    const buffer = value instanceof Uint8Array ? value.buffer : undefined;
    if (buffer instanceof ArrayBuffer && buffer.byteLength > LARGEST_COPIED && !buffers.includes(buffer))
      buffers.push(buffer);
  }
  return buffers;
}
