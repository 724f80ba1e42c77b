import { MergeBamError } from '../../dist/index.js';

/** Undefined for a clear refusal. Any other failure is a finding. */
export function unlessRefused(work) {
  return work.catch((error) => {
    if (!(error instanceof MergeBamError) || error.code === 'INTERNAL') throw error;
  });
}
