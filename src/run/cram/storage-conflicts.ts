import { NeedsDecoding } from '../../formats/cram/faults.js';
import type { ContigsByStorage } from '../../pipeline/cram/container-jobs.js';

/**
 * samtools can crash on a slice that uses no reference, if it has loaded the contig for an earlier slice. Such a file
 * is valid, but a join must not make one from inputs that samtools can read.
 */
export class StorageConflicts {
  /** For each contig of the output, the first input that stores it in this way. */
  private readonly firstInput = { external: new Map<number, number>(), none: new Map<number, number>() };

  constructor(private readonly files: readonly string[]) {}

  /** Throws NeedsDecoding if another input stores one of these contigs in the other way. */
  add(input: number, contigs: ContigsByStorage): void {
    const { firstInput, files } = this;
    for (const storage of ['external', 'none'] as const) {
      for (const contig of contigs[storage]) {
        if (!firstInput[storage].has(contig)) firstInput[storage].set(contig, input);
        const other = firstInput[storage === 'none' ? 'external' : 'none'].get(contig) ?? input;
        if (other === input) continue;
        throw new NeedsDecoding(
          `${files[other]} and ${files[input]} have reads on the same contig, and only one of them uses the reference`,
        );
      }
    }
  }
}
