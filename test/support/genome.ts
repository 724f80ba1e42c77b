// A small genome, reads that are aligned to it, and CRAM files that samtools writes from them.
import { createHash } from 'node:crypto';
import { mergeBam } from '../../dist/index.js';
import { seededRandom } from './random';
import { record, sequenceLines, SORTED } from './records';
import { samtools } from './tools';

export const GENOME = { chr1: seededRandom(1).text('ACGT', 900), chr2: seededRandom(2).text('ACGT', 900) };
export const GENOME_HEADER = [SORTED, ...sequenceLines({ chr1: 900, chr2: 900 })];

export const md5Of = (bases) => createHash('md5').update(bases).digest('hex');
export const masked = (bases) => bases.replaceAll('A', 'N');
export const fastaOf = (contigs) =>
  Object.entries(contigs)
    .map(([name, bases]) => `>${name}\n${bases}\n`)
    .join('');

/** A read of 20 bases that match the genome. */
export function readAt(contig, position, fields = {}) {
  const sequence = GENOME[contig].slice(position - 1, position + 19);
  return record({ name: `${contig}.${position}`, contig, position, cigar: '20M', sequence, ...fields });
}

/** Runs samtools in the workspace, where it cannot download a reference. */
export function offlineSamtools(at, args) {
  return samtools(args.split(' '), { cwd: at.folder, env: { ...process.env, REF_PATH: '/nonexistent' } });
}

/** Also writes ref.fa. `settings` are samtools' options for CRAM, such as `no_ref=1`. */
export function writeCram(at, name, records, settings = 'version=3.0', header = GENOME_HEADER) {
  if (!at.has('ref.fa')) at.write('ref.fa', fastaOf(GENOME));
  at.sam('source.sam', records, header);
  offlineSamtools(at, `view --no-PG -T ref.fa -O cram,${settings} -o ${name} source.sam`);
}

export function merge(at, names, output, options = {}) {
  return mergeBam({ files: names.map(at.path), output: at.path(output), overwrite: true, threads: 1, ...options });
}
