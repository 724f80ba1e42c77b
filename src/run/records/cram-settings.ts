import type { ReferenceStorage } from '../../formats/cram/reference/reference-storage.js';
import type { CramWriting, OutputStorage } from '../../formats/cram/cram-encoder.js';
import type { Input } from '../../pipeline/input/input.js';
import type { RunOptions } from '../options/output-spec.js';
import type { RunContext } from '../steps/run-context.js';

export type CramSettings = Pick<CramWriting, 'referenceStorage' | 'changePolicy' | 'info'>;

/** What a CRAM output needs to know beyond its format. `isSorted` means coordinate order. */
export function cramSettingsFor(
  inputs: readonly Input[],
  { cramReference, allowCramChanges, verify }: RunOptions,
  isSorted: boolean,
  log: RunContext['log'],
): CramSettings {
  return {
    referenceStorage: outputStorageFor(inputs, cramReference, isSorted),
    changePolicy: allowCramChanges ? 'count' : verify ? 'refuse' : 'warn',
    info: (line) => log.info(line),
  };
}

/**
 * How a CRAM output stores its reference. Unless the user has chosen, inputs that need no FASTA file give an output
 * that needs none. Each slice can embed only one short range of one contig, so unsorted reads store all their bases.
 */
function outputStorageFor(
  inputs: readonly Input[],
  requested: ReferenceStorage | undefined,
  isSorted: boolean,
): OutputStorage {
  const storage = requested ?? inheritedStorage(inputs);
  return isSorted || storage === 'external' ? storage : 'none';
}

function inheritedStorage(inputs: readonly Input[]): OutputStorage {
  const storages = new Set(inputs.map(({ cram }) => (cram ? cram.decoder.storage : 'external')));
  if (storages.has('external')) return 'external';
  // With the real reference, samtools would show MD and NM for reads that had none in their input.
  if (storages.has('embedded')) return 'consensus';
  return storages.has('none') ? 'none' : 'external';
}
