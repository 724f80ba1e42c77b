import { createHash } from 'node:crypto';
import { resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { abortable, throwIfAborted } from '../../../base/support/abort.js';
import type { ByteString } from '../../../base/support/bytes.js';
import { orNothing } from '../../../base/support/errors.js';
import { splitLines } from '../../header/header-encoding.js';
import { fieldOf, lineType } from '../../header/header-lines.js';
import { Samtools } from '../samtools/samtools.js';
import { type FastaContig, type IndexedFasta, versionOf, withFile } from './fasta-index.js';

/** M5 values, by contig name. */
type Md5s = Map<ByteString, string>;

const WINDOW_BYTES = 2 ** 18;
/** What each byte of a FASTA file counts as in an M5: itself in upper case, or 0 if it is left out. */
const AS_HASHED = Uint8Array.from({ length: 256 }, (_, byte) =>
  byte > 32 && byte < 127 ? String.fromCharCode(byte).toUpperCase().charCodeAt(0) : 0,
);

const MOST_FILES_REMEMBERED = 10_000;

/** The CRAM files of a run usually share one reference, so each contig is hashed only once. */
const md5sByFileVersion = new Map<string, Md5s>();

/** The M5 values that have been computed for this file since it last changed. The caller may add to them. */
export function md5sKnownOf(path: string): Md5s {
  if (md5sByFileVersion.size > MOST_FILES_REMEMBERED) md5sByFileVersion.clear();
  const version = versionOf(path);
  const known = md5sByFileVersion.get(version) ?? new Map<ByteString, string>();
  md5sByFileVersion.set(version, known);
  return known;
}

/** The M5 of these contigs of a FASTA file. No other contigs are read. */
export async function md5sOfContigs(
  fasta: IndexedFasta,
  names: readonly ByteString[],
  signal?: AbortSignal,
): Promise<Md5s> {
  const known = md5sKnownOf(fasta.path);
  const unknown = [...new Set(names)].filter((name) => fasta.index.contigs.has(name) && !known.has(name));
  if (unknown.length > 0) for (const [name, md5] of await hashContigs(fasta, unknown, signal)) known.set(name, md5);
  return new Map(names.flatMap((name) => (known.has(name) ? [[name, known.get(name) ?? '']] : [])));
}

function hashContigs({ path, index }: IndexedFasta, names: readonly ByteString[], signal?: AbortSignal): Promise<Md5s> {
  const contigs = names.flatMap((name) => index.contigs.get(name) ?? []);
  if (!index.isCompressed && hasMd5()) return hashDirectly(path, contigs, signal);
  const regions = Buffer.from(contigs.map(({ name }) => `${name}\n`).join(''), 'latin1');
  return hashWithSamtools(path, signal, async (start) => {
    const faidx = await start(['faidx', '--continue', '--region-file', '-', resolve(path)]);
    void faidx.feed([regions]);
    return faidx.child.stdout;
  });
}

/** samtools uses the bytes of a cache file as they are, so line breaks and lower case count as differences here. */
export function md5OfCacheFile(path: string, length: number, signal: AbortSignal): Promise<string> {
  return withFile(path, async (file) => {
    async function* pieces(): AsyncGenerator<Uint8Array> {
      const window = new Uint8Array(WINDOW_BYTES);
      for (let at = 0; at < Math.min(length, file.size); at += WINDOW_BYTES) {
        throwIfAborted(signal);
        yield window.subarray(0, await file.readAt(window.subarray(0, length - at), at));
      }
    }
    if (!hasMd5())
      return (await hashWithSamtools(path, signal, () => Promise.resolve(asFasta(pieces())))).get('c') ?? '';
    const hash = createHash('md5');
    for await (const piece of pieces()) hash.update(piece);
    return hash.digest('hex');
  });
}

async function* asFasta(bases: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  yield Buffer.from('>c\n');
  yield* bases;
}

/** Node has no MD5 in FIPS mode. */
function hasMd5(): boolean {
  return orNothing(() => createHash('md5')) !== undefined;
}

/** This takes half the time of samtools. Short contigs that follow each other share one read of the file. */
function hashDirectly(fasta: string, contigs: readonly FastaContig[], signal?: AbortSignal): Promise<Md5s> {
  const [window, bases] = [new Uint8Array(WINDOW_BYTES), new Uint8Array(WINDOW_BYTES)];
  const md5s: Md5s = new Map();
  let [start, end] = [0, 0];
  return withFile(fasta, async (file) => {
    for (const { name, offset, length } of contigs) {
      const hash = createHash('md5');
      for (let at = offset, left = length; left > 0 && at < file.size;) {
        if (at < start || at >= end) [start, end] = [at, at + (await file.readAt(window, at))];
        throwIfAborted(signal);
        const text = window.subarray(at - start, Math.min(at + left, end) - start);
        const count = copyBases(text, bases);
        hash.update(bases.subarray(0, count));
        at += text.length;
        left -= count;
      }
      md5s.set(name, hash.digest('hex'));
    }
    return md5s;
  });
}

function copyBases(text: Uint8Array, bases: Uint8Array): number {
  let count = 0;
  for (let at = 0; at < text.length; at++) {
    const base = AS_HASHED[text[at]];
    if (base !== 0) bases[count++] = base;
  }
  return count;
}

/** Pipes the FASTA text that `produce` gives into `samtools dict`. `produce` may start a samtools of its own. */
async function hashWithSamtools(
  path: string,
  signal: AbortSignal | undefined,
  produce: (start: (args: string[]) => Promise<Samtools>) => Promise<AsyncIterable<Uint8Array>>,
): Promise<Md5s> {
  const started: Samtools[] = [];
  const start = async (args: string[]): Promise<Samtools> => {
    started.push(await Samtools.start(args, `check the reference ${path}`, { signal }));
    return started[started.length - 1];
  };
  try {
    const dict = await start(['dict']);
    void dict.feed(await produce(start));
    const lines = splitLines(await abortable(buffer(dict.child.stdout), signal));
    for (const samtools of started) await samtools.succeed();
    const sequences = lines.filter((line) => lineType(line) === 'SQ');
    return new Map(sequences.map((line) => [fieldOf(line, 'SN') ?? '', fieldOf(line, 'M5') ?? '']));
  } finally {
    for (const samtools of started) await samtools.stop();
  }
}
