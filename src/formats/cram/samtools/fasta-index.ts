import { open, readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { isRegularFile } from '../../../base/io/paths.js';
import { type ByteString, fromByteString } from '../../../base/support/bytes.js';
import { fileError, MergeBamError } from '../../../base/support/errors.js';
import { quote } from '../../../base/support/wording.js';
import type { Header } from '../../header/header-lines.js';
import { Samtools, type SamtoolsOptions } from './samtools.js';

/** A line of a .fai. */
interface Contig {
  readonly name: ByteString;
  readonly length: number;
  /** Of its first base, in the FASTA. */
  readonly offset: number;
  readonly lineBases: number;
  readonly lineBytes: number;
}

const GZIP_START = '\x1f';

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
  if (!isRegularFile(`${fasta}.fai`)) return;
  const contigs = await readIndex(`${fasta}.fai`);
  // A change anywhere in the FASTA moves its last contig.
  const last = contigs.findLast(({ length }) => length > 0);
  if (last && !(await isInPlace(last, fasta))) {
    const remedy = `Check that the FASTA is whole, and index it again with \`samtools faidx ${fasta}\`.`;
    throw new MergeBamError('INVALID_INDEX', `${fasta}.fai does not match ${fasta}, so bases would change. ${remedy}`);
  }
  for (const { name, length } of contigs) {
    const stated = references.hasOwnName(name) ? references.lengths[references.idOf(name)] : length;
    if (stated === length) continue;
    throw new MergeBamError(
      'HEADER_CONFLICT',
      `${file}: contig ${quote(fromByteString(name))} has ${stated} bases in the header, and ${length} in ${fasta}. ` +
        'Give the FASTA that the reads were aligned to as --reference.',
    );
  }
}

async function readIndex(path: string): Promise<Contig[]> {
  const text = await readFile(path, 'latin1').catch((error: unknown) => {
    throw fileError('read', path, error);
  });
  // Only whole lines count, since another run may be writing it.
  return [...text.matchAll(/^([^\t\n]+)\t(\d+)\t(\d+)\t(\d+)\t(\d+)\r?\n/gm)].map(([, name, ...numbers]) => {
    const [length, offset, lineBases, lineBytes] = numbers.map(Number);
    return { name, length, offset, lineBases, lineBytes };
  });
}

/** Whether a line starts at the contig's first base, and one ends with its last. A compressed FASTA passes. */
async function isInPlace({ length, offset, lineBases, lineBytes }: Contig, fasta: string): Promise<boolean> {
  const lastBase = offset + Math.floor((length - 1) / lineBases) * lineBytes + ((length - 1) % lineBases);
  if (offset === 0 || !Number.isSafeInteger(lastBase)) return false;
  try {
    const handle = await open(fasta);
    const twoAt = async (position: number): Promise<string> => {
      const { buffer, bytesRead } = await handle.read(Buffer.alloc(2), 0, 2, position);
      return buffer.toString('latin1', 0, bytesRead);
    };
    const [start, before, end] = await Promise.all([0, offset - 1, lastBase].map(twoAt)).finally(() => handle.close());
    return start.startsWith(GZIP_START) || (/^\n[^>]/.test(before) && /^\S\s?$/.test(end));
  } catch (error) {
    throw fileError('read', fasta, error);
  }
}
