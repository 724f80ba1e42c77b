import type { Blob as NodeBlob } from 'node:buffer';
import { Readable } from 'node:stream';
import type { ReadableStream as NodeWebStream } from 'node:stream/web';
import type { ByteSource } from '../../base/io/sources/byte-source.js';
import { openSource, sourceOfStream } from '../../base/io/sources/open-source.js';
import { bufferOf } from '../../base/support/bytes.js';
import { refuseOption } from '../../base/support/value-checks.js';

/** A path, a file's whole contents, or a stream of them. Blobs and web streams have one type in Node and one in DOM. */
export type SamSource = string | Uint8Array | Blob | NodeBlob | Readable | ReadableStream | NodeWebStream;

export async function openReaderSource(source: SamSource, signal: AbortSignal | undefined): Promise<ByteSource> {
  if (typeof source === 'string') return openSource(source, { signal });
  if (ArrayBuffer.isView(source))
    return sourceOfStream('the byte array', Readable.from([bufferOf(source)]), { signal });
  if (source instanceof Blob) return sourceOfStream(nameOf(source), fromWeb(source.stream()), { signal });
  if (source instanceof ReadableStream) return sourceOfStream('the stream', fromWeb(source), { signal });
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

/** A File is a Blob with a name. */
function nameOf(blob: object): string {
  return 'name' in blob && typeof blob.name === 'string' ? blob.name : 'the blob';
}

function fromWeb(stream: NodeWebStream): Readable {
  if (stream.locked) refuseOption('The web stream is being read elsewhere. Give a new one, or a branch of its tee().');
  return Readable.fromWeb(stream);
}
