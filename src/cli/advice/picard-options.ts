// Translates a command line of Picard's MergeSamFiles, SortSam, MarkDuplicates or AddOrReplaceReadGroups, as advice.
import { existsSync } from 'node:fs';
import { ALIGNMENT_FILE } from '../../base/io/paths.js';
import { shellWord } from '../../base/support/wording.js';

type Translation = (value: string) => string[];

const option =
  (flag: string): Translation =>
  (value) => [flag, value];
const toggle =
  (...words: string[]): Translation =>
  (value) =>
    /^t(rue)?$/i.test(value) ? words : [];
const field =
  (tag: string): Translation =>
  (value) => ['--readGroup', `${tag}:${value}`];

const ORDERS: Readonly<Record<string, string>> = { queryname: 'lexicographic', unsorted: 'none' };

/** Picard's names for each option, and our words for it. */
const TRANSLATIONS: readonly (readonly [names: readonly string[], Translation])[] = [
  [['I', 'INPUT'], (path) => [path]],
  [['O', 'OUTPUT'], option('-o')],
  [['SO', 'SORT_ORDER'], (order) => [...(order === 'unsorted' ? [] : ['--sort']), '--order', ORDERS[order] ?? order]],
  [['TMP_DIR'], option('--tmpDir')],
  [['R', 'REFERENCE_SEQUENCE'], option('--reference')],
  [['CO', 'COMMENT'], option('--comment')],
  [['COMPRESSION_LEVEL'], option('--level')],
  [['CREATE_INDEX'], toggle('--index')],
  [['CREATE_MD5_FILE'], toggle('--md5')],
  [['MSD', 'MERGE_SEQUENCE_DICTIONARIES'], toggle('--headers', 'compatible')],
  [['M', 'METRICS_FILE'], (path) => ['--markDuplicates', '--duplicateMetrics', path]],
  [['OPTICAL_DUPLICATE_PIXEL_DISTANCE'], option('--opticalDistance')],
  [['BARCODE_TAG'], option('--umiTag')],
  [['REMOVE_DUPLICATES'], toggle('--removeDuplicates')],
  [['ASO', 'ASSUME_SORT_ORDER'], (order) => (order === 'queryname' ? ['--sort', '--wholeTemplates'] : [])],
  ...['ID', 'SM', 'LB', 'PL', 'PU', 'CN', 'DS', 'DT', 'PI', 'PM'].map(
    (tag) => [[`RG${tag}`, tag], field(tag)] as const,
  ),
  [
    ['AS', 'ASSUME_SORTED', 'USE_THREADING', 'VALIDATION_STRINGENCY', 'VERBOSITY', 'QUIET', 'MAX_RECORDS_IN_RAM'],
    () => [],
  ],
];

/** The whole command is translated if it names its input or output in Picard's way. */
export function adviceForPicard(words: readonly string[]): string[] {
  const options = picardOptionsIn(words);
  const namesFiles = ([name, value, word]: PicardOption): boolean =>
    name === 'INPUT' ||
    name === 'OUTPUT' ||
    (word.startsWith('-') ? name === 'O' && ALIGNMENT_FILE.test(value) : /^[IO]$/.test(name));
  if (!options.some(namesFiles)) return options.flatMap(adviceOnOption);
  const ours = options.flatMap(([name, value]) => translationOf(name)?.(value) ?? []);
  // Picard's default ID.
  if (ours.includes('--readGroup') && !ours.some((word) => word.startsWith('ID:'))) ours.push('--readGroup', 'ID:1');
  const unknown = [...new Set(options.map(([name]) => name).filter((name) => !translationOf(name)))];
  return [
    `These look like options of Picard. Write instead: mergeBam ${ours.map(shellWord).join(' ')}`,
    ...(unknown.length > 0
      ? [`That command leaves out ${unknown.join(', ')}, for which mergeBam has no exact equivalent.`]
      : []),
  ];
}

/** Picard's short names are left alone here, because other tools have the same ones. */
function adviceOnOption([name, value]: PicardOption): string[] {
  const ours = name.length > 3 ? (translationOf(name)?.(value) ?? []) : [];
  return ours.length > 0 ? [`In place of Picard's ${name}, write ${ours.map(shellWord).join(' ')}.`] : [];
}

function translationOf(name: string): Translation | undefined {
  return TRANSLATIONS.find(([names]) => names.includes(name))?.[1];
}

type PicardOption = readonly [name: string, value: string, word: string];

/** Picard accepts `NAME=value`, `-NAME value` and `--NAME value`. */
function picardOptionsIn(words: readonly string[]): PicardOption[] {
  return words.flatMap((word, at): PicardOption[] => {
    const joined = existsSync(word) ? null : /^(?:--)?([A-Z][A-Z_\d]*)=(.*)$/s.exec(word);
    if (joined) return [[joined[1], joined[2], word]];
    const name = /^--?([A-Z][A-Z_\d]*)$/.exec(word)?.[1];
    const next = words.at(at + 1) ?? '-';
    return name ? [[name, next.startsWith('-') ? 'true' : next, word]] : [];
  });
}
