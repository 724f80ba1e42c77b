import { constants, createReadStream, openSync, type Stats, statSync } from 'node:fs';
import type { Readable } from 'node:stream';
import type { ByteSource } from './byte-source.js';
import { fileError, MergeBamError } from '../../support/errors.js';
import { FileSource } from './file-source.js';
import { adviceOnUrl, isStandardStream } from '../paths.js';
import type { QueueOptions } from './queue-source.js';
import { StreamSource } from './stream-source.js';

export function statInput(path: string): Stats {
  try {
    return statSync(path);
  } catch (error) {
    const advice = adviceOnUrl(path);
    throw advice ? new MergeBamError('FILE_NOT_FOUND', `${path} ${advice}`) : fileError('read', path, error);
  }
}

/** Opens a file, a pipe or standard input. Never waits, so the order in which writers open pipes does not matter. */
export async function openSource(path: string, options: QueueOptions = {}): Promise<ByteSource> {
  if (isStandardStream(path) || path === '/dev/stdin') return sourceOfStream('standard input', process.stdin, options);
  const stats = statInput(path);
  if (stats.isFile()) return new FileSource(path, stats);
  if (!stats.isFIFO()) return sourceOfStream(path, createReadStream(path), options);
  // A socket waits in the event loop. A file read would hold one of Node's four I/O threads for each idle pipe.
  const { Socket } = await import('node:net');
  try {
    const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    return sourceOfStream(path, new Socket({ fd, readable: true, writable: false }), options);
  } catch (error) {
    throw fileError('read', path, error);
  }
}

export function sourceOfStream(name: string, stream: Readable, options: QueueOptions = {}): ByteSource {
  return new StreamSource(name, stream, { ...options, release: () => void stream.destroy() });
}
