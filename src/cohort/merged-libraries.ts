// A run warns when it merges libraries within one output. This finds those that are merged across outputs.
import { peek } from '../base/io/sources/byte-source.js';
import { openSource } from '../base/io/sources/open-source.js';
import { throwIfAborted } from '../base/support/abort.js';
import { type ByteString, toByteString } from '../base/support/bytes.js';
import { MergeBamError } from '../base/support/errors.js';
import { groupedBy } from '../base/support/grouping.js';
import { fewOf, quote } from '../base/support/wording.js';
import { cramVersionOf, SIGNATURE_BYTES } from '../formats/cram/signature.js';
import { fieldOf, type Header, readGroupsOf } from '../formats/header/header-lines.js';
import { Input } from '../pipeline/input/input.js';
import { type FieldEdit, OWN_FIELD } from '../pipeline/regroup/field-edits.js';
import { libraryOf } from '../pipeline/regroup/groups-from-name.js';
import { quoteBytes } from '../run/headers/line-comparison.js';
import { namingOf } from '../run/inputs/read-merge-spec.js';
import type { CohortOptions } from '../run/options/option-types.js';
import type { ConfigRow } from './cohort-config.js';

/** Reads the headers of the rows that share a sample and a new LB, and warns where their old LB fields differ. */
export async function mergedLibraryWarnings(
  rows: readonly ConfigRow[],
  edits: readonly FieldEdit[],
  options: CohortOptions,
): Promise<string[]> {
  const setLibrary = edits.find(({ tag }) => tag === 'LB')?.value;
  const fixedLibrary = setLibrary?.match(OWN_FIELD) ? undefined : setLibrary;
  if (options.perSample || (options.keepLibraries && fixedLibrary === undefined)) return [];
  const rowsOf = groupedBy(rows, (row) => {
    const naming = namingOf(row.sample, { ...options, library: row.library ?? options.library });
    return `${row.sample}\t${fixedLibrary ?? toByteString(libraryOf(naming))}`;
  });
  const warnings: string[] = [];
  for (const own of [...rowsOf.values()].filter(({ length }) => length > 1)) {
    const libraries = await differingLibraries(own, options);
    if (libraries.length === 0) continue;
    const remedy =
      setLibrary === undefined
        ? 'Give each row its own library in the config, or use --keepLibraries.'
        : 'Check that --setRG LB is intended.';
    warnings.push(
      `${options.config}: the libraries ${fewOf(libraries)} of the sample ${quote(own[0].sample)} now get the same ` +
        `LB, so duplicate marking will compare their reads once the outputs are used together. ${remedy}`,
    );
  }
  return warnings;
}

/** Each old library with the first row that has it. Empty if all rows that name libraries name the same ones. */
async function differingLibraries(rows: readonly ConfigRow[], options: CohortOptions): Promise<string[]> {
  const firstRowOf = new Map<ByteString, number>();
  const combinations = new Set<string>();
  for (const { row, path } of rows) {
    throwIfAborted(options.signal);
    const lines = await headerOf(path, options).then((header) => [...readGroupsOf(header).values()], noLines);
    const libraries = [...new Set(lines.flatMap((line) => fieldOf(line, 'LB') || []))].sort();
    if (libraries.length > 0) combinations.add(libraries.join('\t'));
    for (const library of libraries) if (!firstRowOf.has(library)) firstRowOf.set(library, row);
  }
  return combinations.size > 1 ? [...firstRowOf].map(([library, row]) => `${quoteBytes(library)} (row ${row})`) : [];
}

/** A finished row's input may have been deleted, and a damaged input fails when its own row is processed. */
function noLines(error: unknown): ByteString[] {
  if (error instanceof MergeBamError && error.code !== 'ABORTED') return [];
  throw error;
}

/** A CRAM's header is read directly, because a repair needs neither samtools nor the reference. */
async function headerOf(path: string, { ignoreEOF, signal }: CohortOptions): Promise<Header> {
  const source = await openSource(path, { signal });
  try {
    const cramVersion = cramVersionOf(await peek(source, SIGNATURE_BYTES));
    if (cramVersion === undefined) return (await Input.open(source, { ignoreEOF, signal })).header;
    const { readFileStart } = await import('../formats/cram/layout/file-header.js');
    return (await readFileStart(source, { hasCrcs: !cramVersion.startsWith('2') })).header;
  } finally {
    await source.close();
  }
}
