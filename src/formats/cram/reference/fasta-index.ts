import { resolve } from 'node:path';
import { openFile } from '../../../base/io/handles.js';
import { isRegularFile } from '../../../base/io/paths.js';
import { FileSource } from '../../../base/io/sources/file-source.js';
import { statInput } from '../../../base/io/sources/open-source.js';
import type { ByteString } from '../../../base/support/bytes.js';
import { fileError, MergeBamError } from '../../../base/support/errors.js';
import { Samtools } from '../samtools/samtools.js';

/** A line of a .fai. */
export interface FastaContig {
  readonly name: ByteString;
  readonly length: number;
  /** The offset of its first base in the FASTA file. */
  readonly offset: number;
  readonly lineBases: number;
  readonly lineBytes: number;
}

export interface FastaIndex {
  readonly contigs: ReadonlyMap<ByteString, FastaContig>;
  readonly isCompressed: boolean;
}

export interface IndexedFasta {
  readonly path: string;
  readonly index: FastaIndex;
}

const GZIP_START = '\x1f';
/** Like htslib, this accepts spaces for tabs and a last line without a newline. */
const FAI_LINE = /^([^ \t\n]+)[ \t]+(\d+)[ \t]+(\d+)[ \t]+(\d+)[ \t]+(\d+)/gm;

/** The CRAM files of a run usually share one FASTA file, so the last index is kept. */
let latest: { version: string; index: FastaIndex } | undefined;
/** Inputs are opened in parallel, but take turns here so that only one of them creates a missing .fai. */
let lastTurn: Promise<unknown> = Promise.resolve();

/** Reads the FASTA file's .fai, and creates it first if there is none. A .fai that is out of date is refused. */
export function fastaIndexOf(fasta: string, signal?: AbortSignal): Promise<FastaIndex> {
  const turn = lastTurn.then(async () => {
    statInput(fasta);
    if (!isRegularFile(`${fasta}.fai`)) await createIndex(fasta, signal);
    const version = [fasta, `${fasta}.fai`].map(versionOf).join();
    if (latest?.version !== version) latest = { version, index: await withFile(fasta, readIndex) };
    return latest.index;
  });
  lastTurn = turn.catch(() => undefined);
  return turn;
}

/** A text that changes whenever the file does. */
export function versionOf(path: string): string {
  const { dev, ino, size, mtimeMs } = statInput(path);
  return [dev, ino, size, mtimeMs].join();
}

export function withFile<T>(path: string, work: (file: FileSource) => Promise<T>): Promise<T> {
  const file = new FileSource(path, statInput(path));
  return work(file).finally(() => file.close());
}

async function createIndex(fasta: string, signal: AbortSignal | undefined): Promise<void> {
  const samtools = await Samtools.start(['faidx', resolve(fasta)], `index the reference ${fasta}`, { signal });
  const remedy = 'Check that it is a FASTA file, plain or compressed with bgzip, and that its folder is writable.';
  await samtools.succeed(remedy).finally(() => samtools.stop());
}

async function readIndex(fasta: FileSource): Promise<FastaIndex> {
  const { path } = fasta;
  const contigs = await readContigs(`${path}.fai`);
  const isCompressed = (await twoBytesAt(fasta, 0)).startsWith(GZIP_START);
  // An insertion or deletion anywhere in the FASTA file moves its last contig.
  const last = contigs.findLast(({ length }) => length > 0);
  if (last && !isCompressed && !(await isInPlace(last, fasta))) {
    const remedy = `Check that the FASTA file is complete, and index it again with \`samtools faidx ${path}\`.`;
    throw new MergeBamError(
      'INVALID_INDEX',
      `${path}.fai does not match ${path}, so reads would get the wrong bases. ${remedy}`,
    );
  }
  const byName = new Map<ByteString, FastaContig>();
  // If two contigs have the same name, samtools uses the first.
  for (const contig of contigs) if (!byName.has(contig.name)) byName.set(contig.name, contig);
  return { contigs: byName, isCompressed };
}

async function readContigs(path: string): Promise<FastaContig[]> {
  const text = await openFile(path, 'r')
    .then((handle) => handle.readFile('latin1').finally(() => handle.close()))
    .catch((error: unknown) => Promise.reject(fileError('read', path, error)));
  return [...text.matchAll(FAI_LINE)].map(([, name, ...numbers]) => {
    const [length, offset, lineBases, lineBytes] = numbers.map(Number);
    return { name, length, offset, lineBases, lineBytes };
  });
}

/** Whether a line starts at the contig's first base, and a line ends with its last base. */
async function isInPlace({ length, offset, lineBases, lineBytes }: FastaContig, fasta: FileSource): Promise<boolean> {
  const lastBase = offset + Math.floor((length - 1) / lineBases) * lineBytes + ((length - 1) % lineBases);
  if (offset === 0 || !Number.isSafeInteger(lastBase)) return false;
  return /^\n[^>]/.test(await twoBytesAt(fasta, offset - 1)) && /^\S\s?$/.test(await twoBytesAt(fasta, lastBase));
}

async function twoBytesAt(file: FileSource, position: number): Promise<string> {
  const bytes = Buffer.alloc(2);
  return bytes.toString('latin1', 0, await file.readAt(bytes, position));
}
