import { firstBinOfLevel } from '../bam/binning.js';

/*
 *     BAI: "BAI" 01 | contigs (4) | for each: bins | windows (4) | first offset of each window (8) | unplaced (8)
 *     CSI: "CSI" 01 | window shift (4) | depth (4) | extra length (4) | extra | contigs (4) | bins | unplaced (8)
 *     bins: count (4) | for each: bin (4) | CSI only: first offset (8) | ranges (4) | start (8), end (8) of each
 */
export type IndexFormat = 'bai' | 'csi';

export const INDEX_MAGIC: Record<IndexFormat, string> = { bai: 'BAI\x01', csi: 'CSI\x01' };

export const LONGEST_BAI_CONTIG = 2 ** 29;

/** The pseudo-bin after all real bins, which holds a contig's range in the file and its read counts. */
export function summaryBin(depth: number): number {
  return firstBinOfLevel(depth + 1) + 1;
}

/** The windows that a bin covers. */
export function windowsOfBin(bin: number, depth: number): { first: number; count: number } {
  let level = depth;
  while (bin < firstBinOfLevel(level)) level--;
  const count = 8 ** (depth - level);
  return { first: (bin - firstBinOfLevel(level)) * count, count };
}

/** Every name under which tools look for the index of a file, the most common first. */
export function indexPathsOf(path: string, isCram = /\.cram$/i.test(path)): string[] {
  const stem = /\.(bam|cram)$/i.exec(path);
  const endings = isCram ? ['.crai'] : ['.bai', '.csi'];
  const stems = stem ? [path, path.slice(0, stem.index)] : [path];
  return stems.flatMap((name) => endings.map((ending) => name + ending));
}
