import { refuseOption } from '../../base/support/value-checks.js';
import { nearestName, quote } from '../../base/support/wording.js';
import { Flag } from '../../formats/bam/record-layout.js';
import type { Cigar } from './cigar.js';
import type { SamTag, TagValue } from './tag-values.js';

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

/** What a SamRecord shows, for code that only reads it. */
export interface RecordValues {
  readonly name: string;
  readonly flag: number;
  readonly referenceName?: string;
  readonly position?: number;
  readonly mappingQuality: number;
  readonly cigar: Cigar;
  readonly mateReferenceName?: string;
  readonly matePosition?: number;
  readonly templateLength: number;
  readonly sequence?: string;
  readonly qualityText?: string;
  readonly tags: readonly SamTag[];
}

/** A record as plain data. The CIGAR and the qualities are spelled as in SAM. */
export interface SamRecordJson extends Omit<RecordValues, 'cigar' | 'qualityText' | 'tags'> {
  readonly cigar: string;
  readonly qualities?: string;
  readonly tags: Readonly<Record<string, string | number | number[]>>;
}

/** Each field, with what the specification and other libraries call it: in lower case, without underscores. */
const OTHER_NAMES: Readonly<Record<keyof SamRecordFields, readonly string[]>> = {
  name: ['qname', 'queryname', 'readname'],
  flag: [],
  referenceName: ['rname', 'contig', 'chrom', 'chr', 'ref', 'reference', 'referenceid'],
  position: ['pos', 'start'],
  mappingQuality: ['mapq', 'mq'],
  cigar: ['cigarstring'],
  mateReferenceName: ['rnext', 'matereferenceid'],
  matePosition: ['pnext', 'mpos'],
  templateLength: ['tlen', 'isize'],
  sequence: ['seq', 'querysequence'],
  qualities: ['qual', 'quality', 'qualitytext', 'queryqualities'],
  tags: ['aux'],
};

/** For callers without types: a key that is passed over would leave its field blank. */
export function checkFields(fields: SamRecordFields): void {
  if (!isPlainObject(fields)) refuseOption('A new SamRecord takes an object of fields. SamRecord.parse takes a line.');
  if (!isPlainObject(fields.tags ?? {}))
    refuseOption("A new SamRecord takes its tags as an object, such as { NM: 1 }. A record's clone() copies it.");
  const unknown = Object.keys(fields).filter((key) => !Object.hasOwn(OTHER_NAMES, key));
  if (unknown.length === 0) return;
  const known = Object.keys(OTHER_NAMES);
  const hints = unknown.map((key) => {
    const plain = key.toLowerCase().replaceAll('_', '');
    const meant =
      Object.entries(OTHER_NAMES).find(([, names]) => names.includes(plain))?.[0] ?? nearestName(key, known);
    return meant ? `${quote(key)} (use ${meant})` : quote(key);
  });
  refuseOption(`A SamRecord has no field ${hints.join(' or ')}. Its fields are ${known.join(', ')}.`);
}

/** A Map or an array holds its contents elsewhere than under names. */
function isPlainObject(value: unknown): boolean {
  return typeof value === 'object' && value !== null && !(Symbol.iterator in value);
}

export function jsonOf(record: RecordValues): SamRecordJson {
  const { name, flag, referenceName, position, mappingQuality, mateReferenceName, matePosition } = record;
  // Of a repeated key, the first counts.
  const tags: Record<string, string | number | number[]> = {};
  for (const { key, value } of record.tags) tags[key] ??= typeof value === 'object' ? Array.from(value) : value;
  return {
    name,
    flag,
    referenceName,
    position,
    mappingQuality,
    cigar: String(record.cigar),
    mateReferenceName,
    matePosition,
    templateLength: record.templateLength,
    sequence: record.sequence,
    qualities: record.qualityText,
    tags,
  };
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
