import type { Blob as NodeBlob } from 'node:buffer';
import { isAbsolute, sep } from 'node:path';
import { Readable } from 'node:stream';
import type { ReadableStream as NodeWebStream } from 'node:stream/web';
import { isRegularFile } from '../../base/io/paths.js';
import type { ByteSource } from '../../base/io/sources/byte-source.js';
import { FileSource } from '../../base/io/sources/file-source.js';
import { openSource, sourceOfStream, statInput } from '../../base/io/sources/open-source.js';
import { StreamSource } from '../../base/io/sources/stream-source.js';
import { inBackground } from '../../base/support/abort.js';
import { bufferOf } from '../../base/support/bytes.js';
import { refuseOption } from '../../base/support/value-checks.js';

/**
 * What a reader can open: a path, the contents of a whole file, or a stream of those contents. The union names both
 * Node's and the DOM's types for blobs and web streams.
 */
export type SamSource = string | Uint8Array | Blob | NodeBlob | Readable | ReadableStream | NodeWebStream;

export async function openReaderSource(source: SamSource, signal: AbortSignal | undefined): Promise<ByteSource> {
  if (typeof source === 'string')
    return isRegularFile(source) ? openByAbsolutePath(source) : openSource(source, { signal });
  if (ArrayBuffer.isView(source))
    return sourceOfStream('the byte array', Readable.from([bufferOf(source)]), { signal });
  if (source instanceof Blob) return sourceOfWebStream(nameOf(source), source.stream(), signal);
  if (source instanceof ReadableStream) return sourceOfWebStream('the stream', source, signal);
  if (isNodeStream(source)) return sourceOfStream('the stream', source, { signal });
  return refuseOption(
    'A reader takes a path, a Uint8Array, a Blob, or a Node or web stream. ' +
      'Convert a URL with fileURLToPath(url), and an ArrayBuffer with new Uint8Array(buffer).',
  );
}

/** Tests for a stream's methods, because streams from other packages are not instances of Node's classes. */
export function isNodeStream(value: unknown): boolean {
  return value instanceof Object && 'destroy' in value && 'on' in value;
}

/** A query reopens the file, perhaps after `process.chdir`. `path.resolve` would misread `..` after a symlink. */
function openByAbsolutePath(path: string): FileSource {
  return new FileSource(isAbsolute(path) ? path : process.cwd() + sep + path, statInput(path), path);
}

/** A File is a Blob with a name. */
function nameOf(blob: object): string {
  return 'name' in blob && typeof blob.name === 'string' ? blob.name : 'the blob';
}

/** Reads the web stream directly, because a Node stream would treat a null chunk as the end of the data. */
function sourceOfWebStream(name: string, stream: NodeWebStream, signal: AbortSignal | undefined): ByteSource {
  if (stream.locked)
    refuseOption('The web stream is locked by another reader. Pass a new stream, or a branch from its tee().');
  const reader = (stream as NodeWebStream<Uint8Array>).getReader();
  async function* pieces(): AsyncGenerator<Uint8Array> {
    for (let next; !(next = await reader.read()).done;) yield next.value;
  }
  return new StreamSource(name, pieces(), { signal, release: () => void inBackground(reader.cancel()) });
}
