import { createHash } from 'node:crypto';
import { resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { abortable, throwIfAborted } from '../../../base/support/abort.js';
import type { ByteString } from '../../../base/support/bytes.js';
import { orNothing } from '../../../base/support/errors.js';
import { splitLines } from '../../header/header-encoding.js';
import { fieldOf, lineType } from '../../header/header-lines.js';
import { Samtools } from '../samtools/samtools.js';
import { type Contig, fastaIndexOf, withFile } from './fasta-index.js';

/** The M5 of each contig that has been summed, or none where the FASTA lacks it. */
export type ContigSums = Map<ByteString, string | undefined>;

const WINDOW_BYTES = 2 ** 18;
/** What each byte of a FASTA counts as in an M5: itself in upper case, or 0 where it is left out. */
const AS_SUMMED = Uint8Array.from({ length: 256 }, (_, byte) =>
  byte > 32 && byte < 127 ? String.fromCharCode(byte).toUpperCase().charCodeAt(0) : 0,
);

/** Reads these contigs alone. */
export async function sumContigs(
  fasta: string,
  names: readonly ByteString[],
  signal: AbortSignal,
): Promise<ContigSums> {
  const index = await fastaIndexOf(fasta);
  // Node has no MD5 in FIPS mode.
  const plain = index?.isCompressed === false && orNothing(() => createHash('md5')) ? index.contigs : undefined;
  const contigs = names.flatMap((name) => plain?.get(name) ?? []).filter(({ length }) => length > 0);
  const sums = await sumInPlace(fasta, contigs, signal);
  // samtools accepts more spellings of a .fai than we do, so only it can say that a contig is missing.
  const others = names.filter((name) => !sums.has(name));
  return others.length === 0 ? sums : new Map([...sums, ...(await sumWithSamtools(fasta, others, signal))]);
}

/** In half the time of samtools. Short contigs that follow each other share a read. */
function sumInPlace(fasta: string, contigs: readonly Contig[], signal: AbortSignal): Promise<ContigSums> {
  const [window, bases] = [new Uint8Array(WINDOW_BYTES), new Uint8Array(WINDOW_BYTES)];
  const sums: ContigSums = new Map();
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
      sums.set(name, hash.digest('hex'));
    }
    return sums;
  });
}

function copyBases(text: Uint8Array, bases: Uint8Array): number {
  let count = 0;
  for (let at = 0; at < text.length; at++) {
    const base = AS_SUMMED[text[at]];
    if (base !== 0) bases[count++] = base;
  }
  return count;
}

/** `samtools faidx | samtools dict`, which also reads a compressed FASTA. */
async function sumWithSamtools(fasta: string, names: readonly ByteString[], signal: AbortSignal): Promise<ContigSums> {
  const started: Samtools[] = [];
  try {
    for (const args of [['faidx', '--continue', '--region-file', '-', resolve(fasta)], ['dict']]) {
      started.push(await Samtools.start(args, `check ${fasta}`, { signal }));
    }
    const [faidx, dict] = started;
    void faidx.feed([Buffer.from(names.map((name) => `${name}\n`).join(''), 'latin1')]);
    void dict.feed(faidx.child.stdout);
    const lines = splitLines(await abortable(buffer(dict.child.stdout), signal));
    for (const samtools of started) await samtools.succeed();
    const present = lines.filter((line) => lineType(line) === 'SQ' && fieldOf(line, 'LN') !== '0');
    return new Map(present.map((line) => [fieldOf(line, 'SN') ?? '', fieldOf(line, 'M5')]));
  } finally {
    for (const samtools of started) await samtools.stop();
  }
}
