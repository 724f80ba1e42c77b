import { refuseOption } from '../../base/support/value-checks.js';
import { nearestName, quote } from '../../base/support/wording.js';
import { Flag } from '../../formats/bam/record-layout.js';
import type { Cigar } from './cigar.js';
import type { SamTag, TagValue } from './tag-values.js';

/** The initial values of a new {@link SamRecord}. Each has the meaning of the record's property of the same name. */
export interface SamRecordFields {
  /** QNAME: the read name. */
  readonly name?: string;
  /** FLAG: a combination of {@link SamFlag} bits. By default, a record without a contig is flagged as unmapped. */
  readonly flag?: number;
  /** RNAME: the contig. */
  readonly referenceName?: string;
  /** POS: the 1-based position of the first aligned base. */
  readonly position?: number;
  /** MAPQ: the mapping quality, from 0 to 255. */
  readonly mappingQuality?: number;
  /** The CIGAR, as an object or a string. */
  readonly cigar?: Cigar | string;
  /** RNEXT: the mate's contig, or `=` for the record's own. */
  readonly mateReferenceName?: string;
  /** PNEXT: the mate's 1-based position. */
  readonly matePosition?: number;
  /** TLEN: the observed template length. */
  readonly templateLength?: number;
  /** SEQ: the bases. */
  readonly sequence?: string;
  /** QUAL: the Phred scores, or their text as in SAM. */
  readonly qualities?: ArrayLike<number> | string;
  /** The optional fields by key, such as `{ NM: 1 }`. The type of each is inferred from its value. */
  readonly tags?: Readonly<Record<string, TagValue>>;
}

/** The readable properties of a SamRecord. */
export interface RecordValues {
  /** QNAME: the read name. */
  readonly name: string;
  /** FLAG: a combination of {@link SamFlag} bits. */
  readonly flag: number;
  /** RNAME: the contig. */
  readonly referenceName?: string;
  /** POS: the 1-based position of the first aligned base. */
  readonly position?: number;
  /** MAPQ: the mapping quality. */
  readonly mappingQuality: number;
  readonly cigar: Cigar;
  /** RNEXT: the mate's contig. */
  readonly mateReferenceName?: string;
  /** PNEXT: the mate's 1-based position. */
  readonly matePosition?: number;
  /** TLEN: the observed template length. */
  readonly templateLength: number;
  /** SEQ: the bases. */
  readonly sequence?: string;
  readonly qualityText?: string;
  readonly tags: readonly SamTag[];
}

/** A record as plain data. */
export interface SamRecordJson extends Omit<RecordValues, 'cigar' | 'qualityText' | 'tags'> {
  /** The CIGAR string. */
  readonly cigar: string;
  /** QUAL, as text. */
  readonly qualities?: string;
  /** The values of the optional fields by key, without their types. */
  readonly tags: Readonly<Record<string, string | number | number[]>>;
}

/** The names that the specification and other libraries use for each field, in lower case and without underscores. */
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

/** Checks the keys for callers who do not use TypeScript, because ignoring a key would leave its field empty. */
export function checkFields(fields: SamRecordFields): void {
  if (!isPlainObject(fields))
    refuseOption('A new SamRecord takes an object of fields. To read a line of SAM, use SamRecord.parse.');
  if (!isPlainObject(fields.tags ?? {}))
    refuseOption('A new SamRecord takes its tags as an object, such as { NM: 1 }. To copy a record, use its clone().');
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

/** A Map or an array does not store its contents as properties. */
function isPlainObject(value: unknown): boolean {
  return typeof value === 'object' && value !== null && !(Symbol.iterator in value);
}

export function jsonOf(record: RecordValues): SamRecordJson {
  const { name, flag, referenceName, position, mappingQuality, mateReferenceName, matePosition } = record;
  // If a key is repeated, the first value is used.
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

/** The bits of a record's FLAG field, for use with {@link SamRecord.hasFlag}. */
export const SamFlag: {
  /** 0x1: the template has several segments. */
  readonly paired: number;
  /** 0x2: each segment is properly aligned. */
  readonly properPair: number;
  /** 0x4: the read is unmapped. */
  readonly unmapped: number;
  /** 0x8: the mate is unmapped. */
  readonly mateUnmapped: number;
  /** 0x10: the read is on the reverse strand. */
  readonly reverse: number;
  /** 0x20: the mate is on the reverse strand. */
  readonly mateReverse: number;
  /** 0x40: the first segment (READ1). */
  readonly first: number;
  /** 0x80: the last segment (READ2). */
  readonly last: number;
  /** 0x100: a secondary alignment. */
  readonly secondary: number;
  /** 0x200: the read failed quality controls. */
  readonly qcFail: number;
  /** 0x400: a PCR or optical duplicate. */
  readonly duplicate: number;
  /** 0x800: a supplementary alignment. */
  readonly supplementary: number;
} = Object.freeze({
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
});
