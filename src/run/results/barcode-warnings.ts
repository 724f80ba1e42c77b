// Warnings about cell barcodes, from the sample that was taken at the start of each input.
import type { ByteString } from '../../base/support/bytes.js';
import { fewOf } from '../../base/support/wording.js';
import { fieldOf, readGroupsOf } from '../../formats/header/header-lines.js';
import { quoteBytes } from '../headers/line-comparison.js';
import type { Outcome } from './outcome.js';
import { TagKey } from '../../formats/bam/tag-layout.js';
import { BARCODE_SUFFIX } from '../../pipeline/read/expected-tags.js';

/** An input's libraries by its old `@RG` lines, and by those in the output. */
type Libraries = readonly [before: ReadonlySet<string>, after: ReadonlySet<string>];

export function barcodeWarnings(outcome: Outcome, addsSuffix: boolean): string[] {
  return addsSuffix ? [...missingBarcodes(outcome), ...lostSuffixes(outcome)] : sharedBarcodes(outcome);
}

function missingBarcodes({ inputs, tallies }: Outcome): string[] {
  const without = inputs.filter((_, at) => tallies[at].records > 0 && !tallies[at].foundTags.has(TagKey.CellBarcode));
  if (without.length === 0) return [];
  const cause = `No read of ${fewOf(without.map(({ path }) => path))} has a CB tag, so --barcodeSuffix has changed nothing there`;
  return [`${cause}. Barcodes in other tags, such as BX or CR, get no suffix.`];
}

/** In a file that was merged before, the suffix is all that keeps the cells of its libraries apart. */
function lostSuffixes({ inputs, tallies }: Outcome): string[] {
  return tallies.flatMap(({ barcodes }, index) => {
    const suffixes = new Set([...barcodes].flatMap((barcode) => BARCODE_SUFFIX.exec(barcode)?.[0] ?? []));
    if (suffixes.size < 2) return [];
    const cause = `The cell barcodes of ${inputs[index].path} have the suffixes ${fewOf([...suffixes].sort())}, and all now end in -${index + 1}`;
    return `${cause}, so different cells may get the same barcode. To prevent that, give each library as its own input.`;
  });
}

function sharedBarcodes({ header, inputs, tallies }: Outcome): string[] {
  if (tallies.filter(({ barcodes }) => barcodes.size > 0).length < 2) return [];
  const lines = readGroupsOf(header);
  const libraries = inputs.map(({ oldLines }, index): Libraries => {
    const newLines = [...tallies[index].readGroups.keys()].flatMap((id) => lines.get(id) ?? []);
    return [librariesOf(oldLines), librariesOf(newLines)];
  });
  const firstInput = new Map<ByteString, number>();
  for (const [index, { barcodes }] of tallies.entries()) {
    const compared = new Set([index]);
    for (const barcode of barcodes) {
      const first = firstInput.get(barcode) ?? index;
      firstInput.set(barcode, first);
      if (compared.has(first)) continue;
      compared.add(first);
      const relation = relationOf(libraries[first], libraries[index]);
      if (relation === 'same') continue;
      const cause = `${inputs[first].path} and ${inputs[index].path} share cell barcodes (CB), such as ${quoteBytes(barcode)}`;
      const premise =
        relation === 'different' ? 'They are different libraries, so' : 'If they are different libraries,';
      return [`${cause}. ${premise} different cells will be counted as one. Use --barcodeSuffix to keep them apart.`];
    }
  }
  return [];
}

/** Cell Ranger gives every library the same LB, so the sample counts too. */
function librariesOf(lines: readonly ByteString[]): Set<string> {
  const names = lines.map((line) => `${fieldOf(line, 'SM') ?? ''}\t${fieldOf(line, 'LB') ?? ''}`);
  return new Set(names.filter((name) => name !== '\t'));
}

function relationOf(a: Libraries, b: Libraries): 'same' | 'different' | 'unknown' {
  const overlaps = a.flatMap((own, at) =>
    own.size > 0 && b[at].size > 0 ? [...own].some((name) => b[at].has(name)) : [],
  );
  return overlaps.includes(false) ? 'different' : overlaps.length > 0 ? 'same' : 'unknown';
}
