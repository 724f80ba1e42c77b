import type { Cigar } from './cigar.js';
import { Flag } from '../../formats/bam/record-layout.js';
import type { TagValue } from './tag-values.js';

/** What a new SamRecord starts with. Each is as the record's property of that name. */
export interface SamRecordFields {
  readonly name?: string;
  readonly flag?: number;
  readonly referenceName?: string;
  readonly position?: number;
  readonly mappingQuality?: number;
  readonly cigar?: Cigar | string;
  readonly mateReferenceName?: string;
  readonly matePosition?: number;
  readonly templateLength?: number;
  readonly sequence?: string;
  readonly qualities?: ArrayLike<number> | string;
  readonly tags?: Readonly<Record<string, TagValue>>;
}

const FLAG_BITS = {
  paired: Flag.Paired,
  properPair: Flag.ProperPair,
  unmapped: Flag.Unmapped,
  mateUnmapped: Flag.MateUnmapped,
  reverse: Flag.Reverse,
  mateReverse: Flag.MateReverse,
  first: Flag.First,
  last: Flag.Last,
  secondary: Flag.Secondary,
  qcFail: Flag.QcFail,
  duplicate: Flag.Duplicate,
  supplementary: Flag.Supplementary,
};

/** The bits of a record's flag. */
export const SamFlag: Readonly<Record<keyof typeof FLAG_BITS, number>> = Object.freeze(FLAG_BITS);
