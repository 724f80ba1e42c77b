import { read } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { setTimeout as delay } from 'node:timers/promises';
import { systemCode } from '../support/errors.js';
import { spareHandles } from './process-limits.js';

/** At most this many inputs stay open. The others are opened for each read, a few at a time. */
const MOST_KEPT_OPEN = 96;
const MOST_BRIEFLY_OPEN = 4;
/** Threads may start after the inputs are open. */
const LEFT_FOR_THREADS = 24;
const MOST_RETRIES = 50;
const RETRY_MS = 20;

const keepers = new Set<InputHandle>();
const queues = Array.from({ length: MOST_BRIEFLY_OPEN }, (): Promise<unknown> => Promise.resolve());
let nextQueue = 0;

/** Like Node's `open`. If there are too many open files, it closes the inputs that are kept open and retries. */
export async function openFile(path: string, flags: string, mode?: number): Promise<FileHandle> {
  for (let retries = 0; ; retries++) {
    try {
      return await open(path, flags, mode);
    } catch (error) {
      const code = systemCode(error);
      if ((code !== 'EMFILE' && code !== 'ENFILE') || retries === MOST_RETRIES) throw error;
      for (const keeper of keepers) void keeper.release();
      await delay(RETRY_MS);
    }
  }
}

/** Writes all of `bytes`, which a single call may not do. */
export async function writeAt(handle: FileHandle, bytes: Uint8Array, position: number): Promise<void> {
  for (let done = 0; done < bytes.length;)
    done += (await handle.write(bytes, done, bytes.length - done, position + done)).bytesWritten;
}

/** Like `handle.read`, with less work for the calling thread. The handle must stay open until this has settled. */
export function readSome(handle: FileHandle, target: Uint8Array, position: number): Promise<number> {
  return new Promise((resolve, reject) => {
    read(handle.fd, target, 0, target.length, position, (error, size) => (error ? reject(error) : resolve(size)));
  });
}

/** Access to one input file. The file stays open as long as the process has enough spare file descriptors. */
export class InputHandle {
  private kept: Promise<FileHandle> | undefined;
  private mayKeep = true;
  private readonly uses = new Set<Promise<void>>();

  constructor(private readonly open: () => Promise<FileHandle>) {}

  use(work: (handle: FileHandle) => Promise<void>): Promise<void> {
    if (this.mayKeep && keepers.size < MOST_KEPT_OPEN && keepers.size + LEFT_FOR_THREADS < spareHandles()) {
      keepers.add(this);
      this.kept = this.open();
    }
    this.mayKeep = false;
    if (!this.kept) return this.useBriefly(work);
    const use = this.kept.then(work).finally(() => this.uses.delete(use));
    this.uses.add(use);
    return use;
  }

  /** Closes the file once the reads under way have ended. Later reads open it again. */
  async release(): Promise<void> {
    const { kept } = this;
    this.kept = undefined;
    this.mayKeep = false;
    keepers.delete(this);
    await Promise.allSettled(this.uses);
    await kept?.then((handle) => handle.close()).catch(() => undefined);
  }

  private useBriefly(work: (handle: FileHandle) => Promise<void>): Promise<void> {
    const queue = nextQueue++ % queues.length;
    const turn = queues[queue].then(async () => {
      const handle = await this.open();
      await work(handle).finally(() => handle.close());
    });
    queues[queue] = turn.catch(() => undefined);
    return turn;
  }
}
