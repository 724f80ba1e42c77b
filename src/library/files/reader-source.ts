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

/** A path, a file's whole contents, or a stream of them. Blobs and web streams have one type in Node and one in DOM. */
export type SamSource = string | Uint8Array | Blob | NodeBlob | Readable | ReadableStream | NodeWebStream;

export async function openReaderSource(source: SamSource, signal: AbortSignal | undefined): Promise<ByteSource> {
  if (typeof source === 'string') return isRegularFile(source) ? openByAbsolutePath(source) : openSource(source, { signal });
  if (ArrayBuffer.isView(source))
    return sourceOfStream('the byte array', Readable.from([bufferOf(source)]), { signal });
  if (source instanceof Blob) return sourceOfWebStream(nameOf(source), source.stream(), signal);
  if (source instanceof ReadableStream) return sourceOfWebStream('the stream', source, signal);
  if (isNodeStream(source)) return sourceOfStream('the stream', source, { signal });
  return refuseOption(
    'A reader takes a path, a Uint8Array, a Blob, or a Node or web stream. ' +
      'fileURLToPath takes a URL, and new Uint8Array an ArrayBuffer.',
  );
}

/** By its methods, since streams of other packages are no instances of Node's classes. */
export function isNodeStream(value: unknown): boolean {
  return value instanceof Object && 'destroy' in value && 'on' in value;
}

/** A query opens the file again, perhaps from another working folder. `resolve` would misread `..` after a link. */
function openByAbsolutePath(path: string): FileSource {
  return new FileSource(isAbsolute(path) ? path : process.cwd() + sep + path, statInput(path), path);
}

/** A File is a Blob with a name. */
function nameOf(blob: object): string {
  return 'name' in blob && typeof blob.name === 'string' ? blob.name : 'the blob';
}

/** Not by way of a Node stream, which would take a piece that is null for the end. */
function sourceOfWebStream(name: string, stream: NodeWebStream, signal: AbortSignal | undefined): ByteSource {
  if (stream.locked) refuseOption('The web stream is being read elsewhere. Give a new one, or a branch of its tee().');
  const reader = (stream as NodeWebStream<Uint8Array>).getReader();
  async function* pieces(): AsyncGenerator<Uint8Array> {
    for (let next; !(next = await reader.read()).done;) yield next.value;
  }
  return new StreamSource(name, pieces(), { signal, release: () => void inBackground(reader.cancel()) });
}
