import { resolve } from 'node:path';
import { openFile } from '../../../base/io/handles.js';
import { isRegularFile } from '../../../base/io/paths.js';
import { FileSource } from '../../../base/io/sources/file-source.js';
import { statInput } from '../../../base/io/sources/open-source.js';
import { type ByteString, fromByteString } from '../../../base/support/bytes.js';
import { fileError, MergeBamError } from '../../../base/support/errors.js';
import { quote } from '../../../base/support/wording.js';
import type { Header } from '../../header/header-lines.js';
import { Samtools, type SamtoolsOptions } from '../samtools/samtools.js';

/** A line of a .fai. */
export interface Contig {
  readonly name: ByteString;
  readonly length: number;
  /** Of its first base, in the FASTA. */
  readonly offset: number;
  readonly lineBases: number;
  readonly lineBytes: number;
}

interface FastaIndex {
  readonly contigs: ReadonlyMap<ByteString, Contig>;
  readonly isCompressed: boolean;
}

const GZIP_START = '\x1f';

/** All the CRAM files of a run usually have one FASTA. */
let known: { version: string; index: FastaIndex } | undefined;

/** samtools would make it too, but too late for `requireFittingFasta`. */
export async function ensureFastaIndex(fasta: string, purpose: string, options: SamtoolsOptions): Promise<void> {
  if (!isRegularFile(fasta) || isRegularFile(`${fasta}.fai`)) return;
  const samtools = await Samtools.start(['faidx', resolve(fasta)], purpose, options);
  await samtools.succeed().finally(() => samtools.stop());
}

/**
 * Refuses a FASTA of another build, or with an outdated index. Where the header has no M5, samtools takes either, and
 * writes a CRAM that the true reference cannot decode.
 */
export async function requireFittingFasta(file: string, { references }: Header, fasta: string): Promise<void> {
  const index = await fastaIndexOf(fasta);
  for (const { name, length } of index?.contigs.values() ?? []) {
    const stated = references.hasOwnName(name) ? references.lengths[references.idOf(name)] : length;
    if (stated === length) continue;
    throw new MergeBamError(
      'HEADER_CONFLICT',
      `${file}: contig ${quote(fromByteString(name))} has ${stated} bases in the header, and ${length} in ${fasta}. ` +
        'Give the FASTA that the reads were aligned to as --reference.',
    );
  }
}

/** Undefined where the FASTA has no .fai. One that is outdated is refused. */
export async function fastaIndexOf(fasta: string): Promise<FastaIndex | undefined> {
  if (!isRegularFile(`${fasta}.fai`)) return undefined;
  const version = [fasta, `${fasta}.fai`].map(versionOf).join();
  if (known?.version !== version) known = { version, index: await withFile(fasta, readIndex) };
  return known.index;
}

/** Differs once the file has changed. */
export function versionOf(path: string): string {
  const { dev, ino, size, mtimeMs } = statInput(path);
  return [dev, ino, size, mtimeMs].join();
}

export function withFile<T>(path: string, work: (file: FileSource) => Promise<T>): Promise<T> {
  const file = new FileSource(path, statInput(path));
  return work(file).finally(() => file.close());
}

async function readIndex(fasta: FileSource): Promise<FastaIndex> {
  const { path } = fasta;
  const contigs = await readContigs(`${path}.fai`);
  const isCompressed = (await twoAt(fasta, 0)).startsWith(GZIP_START);
  // A change anywhere in the FASTA moves its last contig.
  const last = contigs.findLast(({ length }) => length > 0);
  if (last && !isCompressed && !(await isInPlace(last, fasta))) {
    const remedy = `Check that the FASTA is whole, and index it again with \`samtools faidx ${path}\`.`;
    throw new MergeBamError('INVALID_INDEX', `${path}.fai does not match ${path}, so bases would change. ${remedy}`);
  }
  const byName = new Map<ByteString, Contig>();
  // Of two with one name, samtools takes the first.
  for (const contig of contigs) if (!byName.has(contig.name)) byName.set(contig.name, contig);
  return { contigs: byName, isCompressed };
}

async function readContigs(path: string): Promise<Contig[]> {
  const text = await openFile(path, 'r')
    .then((handle) => handle.readFile('latin1').finally(() => handle.close()))
    .catch((error: unknown) => Promise.reject(fileError('read', path, error)));
  // Only whole lines count, since another run may be writing it.
  return [...text.matchAll(/^([^\t\n]+)\t(\d+)\t(\d+)\t(\d+)\t(\d+)\r?\n/gm)].map(([, name, ...numbers]) => {
    const [length, offset, lineBases, lineBytes] = numbers.map(Number);
    return { name, length, offset, lineBases, lineBytes };
  });
}

/** Whether a line starts at the contig's first base, and one ends with its last. */
async function isInPlace({ length, offset, lineBases, lineBytes }: Contig, fasta: FileSource): Promise<boolean> {
  const lastBase = offset + Math.floor((length - 1) / lineBases) * lineBytes + ((length - 1) % lineBases);
  if (offset === 0 || !Number.isSafeInteger(lastBase)) return false;
  return /^\n[^>]/.test(await twoAt(fasta, offset - 1)) && /^\S\s?$/.test(await twoAt(fasta, lastBase));
}

async function twoAt(file: FileSource, position: number): Promise<string> {
  const bytes = Buffer.alloc(2);
  return bytes.toString('latin1', 0, await file.readAt(bytes, position));
}
