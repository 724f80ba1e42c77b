import { close, open, write } from 'node:fs';
import type { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { setTimeout as delay } from 'node:timers/promises';
import { promisify } from 'node:util';
import { abortable, inBackground } from '../../support/abort.js';
import { fileError, systemCode } from '../../support/errors.js';

/** A destination for output. Each call must finish before the next one starts. */
export interface ByteSink {
  /** Its name in messages. */
  readonly name: string;
  /** The caller may reuse `bytes` once this resolves. */
  write(bytes: Uint8Array): Promise<void>;
  /** Resolves when every byte has arrived. */
  finish(): Promise<void>;
  /** Releases an output that will not be finished. It is safe to call after `finish`. */
  abandon(): Promise<void>;
}

const STDOUT = 1;
const writeSome = promisify(write);

/** Standard output, a named pipe or a device. */
export class PipeSink implements ByteSink {
  private lastWrite: Promise<unknown> = Promise.resolve();
  private closed = false;

  private constructor(
    readonly name: string,
    private readonly fd: number,
    private readonly signal: AbortSignal | undefined,
  ) {}

  static standardOutput(signal?: AbortSignal): PipeSink {
    return new PipeSink('standard output', STDOUT, signal);
  }

  static async open(path: string, signal?: AbortSignal): Promise<PipeSink> {
    try {
      return new PipeSink(path, await abortable(promisify(open)(path, 'a'), signal), signal);
    } catch (error) {
      throw fileError('write', path, error);
    }
  }

  async write(bytes: Uint8Array): Promise<void> {
    for (let done = 0; done < bytes.length;) {
      try {
        const attempt = writeSome(this.fd, bytes, done);
        this.lastWrite = attempt.catch(() => undefined);
        done += (await abortable(attempt, this.signal)).bytesWritten;
      } catch (error) {
        // Another program that shares the pipe may have made it non-blocking.
        if (systemCode(error) !== 'EAGAIN') throw fileError('write', this.name, error);
        await delay(1);
      }
    }
  }

  async finish(): Promise<void> {
    if (this.closed || this.fd === STDOUT) return;
    this.closed = true;
    await this.lastWrite;
    await promisify(close)(this.fd);
  }

  abandon(): Promise<void> {
    // The last write may wait for ever on a reader that has stalled.
    void inBackground(this.finish());
    return Promise.resolve();
  }
}

/** A caller's Node stream. */
export class StreamSink implements ByteSink {
  private readonly done: Promise<void>;
  private failWrite: ((error: unknown) => void) | undefined;

  constructor(
    readonly name: string,
    private readonly stream: Writable,
    private readonly signal?: AbortSignal,
  ) {
    this.done = finished(stream, { readable: false });
    // A stream that is destroyed while it is full never calls back.
    this.done.catch((error: unknown) => this.failWrite?.(error));
  }

  write(bytes: Uint8Array): Promise<void> {
    const written = new Promise<void>((resolve, reject) => {
      this.failWrite = reject;
      // A stream may keep what it is given, so it gets a copy.
      this.stream.write(Buffer.from(bytes), (error) => (error ? reject(this.stream.errored ?? error) : resolve()));
    });
    return this.waitFor(written);
  }

  finish(): Promise<void> {
    this.stream.end();
    return this.waitFor(this.done);
  }

  abandon(): Promise<void> {
    if (!this.stream.writableFinished) this.stream.destroy();
    return Promise.resolve();
  }

  private waitFor(step: Promise<void>): Promise<void> {
    return abortable(step, this.signal).catch((error: unknown) => Promise.reject(fileError('write', this.name, error)));
  }
}
