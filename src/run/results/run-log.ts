import { closeSync, openSync, readSync, statSync, writeFileSync } from 'node:fs';
import { fileError } from '../../base/support/errors.js';
import { isWrittenThrough } from '../../base/io/paths.js';
import { printable } from '../../base/support/wording.js';
import { logFileOf } from '../options/file-uses.js';
import type { CommonOptions, LogLevel } from '../options/option-types.js';

const FIRST_WORDS = 'Input list file';

/** Writes the log lines of one run to the log file and to the caller's `onLog`. */
export class RunLog {
  readonly warnings: string[] = [];
  private readonly path: string | undefined;
  private fd: number | undefined;
  /** A run may open its inputs and build its header several times, and must not repeat itself. */
  private readonly topics = new Set<string>();

  constructor(private readonly options: Pick<CommonOptions, 'log' | 'dryRun' | 'verbose' | 'onLog'>) {
    this.path = logFileOf(options);
  }

  /** Opens the file, and writes the lines that scripts written for bamUtil look for. */
  start(inputs: string, output: string): void {
    const { path } = this;
    if (path) this.attempt(() => (this.fd = openSync(path, isWrittenThrough(path) ? 'a' : 'w')));
    this.info(`${FIRST_WORDS} : ${inputs}`);
    this.info(`Output BAM file : ${output}`);
    this.info(`Output log file : ${path ?? '-'}`);
    this.info(`Verbose mode    : ${this.options.verbose ? 'On' : 'Off'}`);
  }

  /** Whether the file is absent or is an earlier log. Such a file can be replaced before the inputs are known. */
  isSafeToReplace(): boolean {
    if (!this.path || isWrittenThrough(this.path)) return true;
    try {
      if (!statSync(this.path, { throwIfNoEntry: false })) return true;
      const start = Buffer.alloc(FIRST_WORDS.length);
      const fd = openSync(this.path, 'r');
      readSync(fd, start);
      closeSync(fd);
      return start.toString() === FIRST_WORDS;
    } catch {
      return false;
    }
  }

  info(line: string): void {
    this.write(line, 'info');
  }

  /** Writes a line unless this method has written it before. */
  infoOnce(line: string): void {
    if (this.isNew(line)) this.info(line);
  }

  /** Of the warnings with one `topic`, only the first is given. */
  readonly warn = (message: string, topic = message): void => {
    if (!this.isNew(topic)) return;
    this.warnings.push(message);
    this.write(`WARNING: ${message}`, 'warning');
  };

  /** Never throws, because a failure to write the log must not hide the error that is being reported. */
  error(message: string): void {
    for (const line of message.split('\n')) {
      try {
        this.write(`ERROR: ${line}`, 'error');
      } catch {
        // `onLog` has already received the line.
      }
    }
  }

  close(): void {
    const { fd } = this;
    this.fd = undefined;
    if (fd !== undefined) this.attempt(() => closeSync(fd));
  }

  private isNew(topic: string): boolean {
    return this.topics.size < this.topics.add(topic).size;
  }

  private write(text: string, level: LogLevel): void {
    const { fd } = this;
    const line = text.split('\t').map(printable).join('\t');
    this.options.onLog?.(line, level);
    if (fd !== undefined) this.attempt(() => writeFileSync(fd, `${line}\n`));
  }

  private attempt(step: () => unknown): void {
    try {
      step();
    } catch (error) {
      throw fileError('write the log', this.path ?? '', error);
    }
  }
}
