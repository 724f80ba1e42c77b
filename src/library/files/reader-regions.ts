import { MergeBamError } from '../../base/support/errors.js';
import { plural } from '../../base/support/wording.js';
import { findContig, parseRegion, type Region, UNPLACED_READS } from '../../formats/indexes/regions.js';
import type { Input } from '../../pipeline/input/input.js';

/** Parses a region such as `chr1:1,000-2,000`, which is 1-based and includes its end. */
export function regionOfText(text: string, input: Input): Region {
  const region = parseRegion(text, input.references);
  return typeof region === 'string' ? refuse(input, region) : region;
}

/** Makes a region from a contig's name or ID and a 0-based, half-open range. */
export function regionOfBounds(contig: string | number, start: number, end: number, input: Input): Region {
  if (contig === '*' || contig === '' || contig === -1) return UNPLACED_READS;
  const { references } = input;
  const reference = typeof contig === 'string' ? findContig(contig, references) : contig;
  if (typeof reference === 'string') refuse(input, reference);
  if (typeof reference !== 'number')
    refuse(input, `a contig must be given by its name or its ID, such as 'chr1' or 0.`);
  if (!(reference in references.lengths))
    refuse(
      input,
      `no contig has the ID ${reference}. The header has ${plural(references.count, 'contig')}, numbered from 0.`,
    );
  if (Number.isInteger(start) && start >= 0 && end >= start && Math.floor(end) === end)
    return { reference, start, end };
  return refuse(
    input,
    `the section from ${start} to ${end} is invalid. Give two integers of 0 or more, the lower one first.`,
  );
}

function refuse({ name }: Input, cause: string): never {
  throw new MergeBamError('INVALID_REGION', `${name}: ${cause}`);
}
