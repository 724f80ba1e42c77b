import { nearestName } from '../../base/support/wording.js';
import { FLAGS } from '../flags.js';

/** What other programs call our options, and our modes written as options. */
const OTHER_NAMES: Readonly<Record<string, readonly string[]>> = {
  '--overwrite': ['--force'],
  '--threads': ['-j', '--jobs', '--cpus', '--cores', '--nthreads', '--num-threads'],
  '--version': ['-V'],
  '--outFormat': ['--format'],
  '--tmpDir': ['--temp', '--temp-dir'],
  '--readGroup': ['--rg', '--RG'],
  '--markDuplicates': ['--markdup', '--markdups', '--mark-dups', '--dedup'],
  '--removeDuplicates': ['--rmdup', '--remove-dups'],
  '--duplicateMetrics': ['-M', '--metrics', '--metrics-file'],
  '--opticalDistance': ['-d'],
  '--umiTag': ['--barcode-tag', '--umi'],
  '--wholeTemplates': ['-S'],
  '--removeTags': ['-x', '--remove-tag'],
  '--config': ['--samplesheet', '--sample-sheet', '--sheet', '--samples'],
  '--headerFrom': ['--header', '--dict', '--fai'],
  '--mode inspect': ['--inspect', '--check'],
  '--mode flowcell-lane': ['--flowcell-lane'],
};

const FILTERS = ['-q', '-F', '--min-MQ', '--exclude-flags', '--require-flags'];

/** A sentence on what to write in place of an unknown option, which is given with its dashes. */
export function adviceOnUnknown(option: string): string | undefined {
  if (FILTERS.includes(option))
    return 'mergeBam does not filter by flag or quality. Write -o -.ubam, and pipe the output into samtools view.';
  const meant = Object.keys(OTHER_NAMES).find((ours) => OTHER_NAMES[ours].includes(option)) ?? similarTo(option);
  return meant && `Did you mean ${meant}?`;
}

function similarTo(option: string): string | undefined {
  if (!option.startsWith('--')) return undefined;
  const given = option.slice(2);
  const names = FLAGS.flatMap(({ spellings }) => spellings);
  const near = nearestName(given, names) ?? names.find((name) => name.startsWith(given) || given.startsWith(name));
  return near && `--${near}`;
}
