import { ByteBuilder } from '../../dist/base/support/bytes.js';
import { plainChunk } from '../../dist/formats/bgzf/chunk.js';
import { headerOfLines } from '../../dist/formats/header/header-lines.js';
import { parseSamLines } from '../../dist/formats/sam/sam-parser.js';
import { decodeChunk } from '../../dist/pipeline/read/decode-chunk.js';
import { HEADER, record } from '../support/records';

const { references } = headerOfLines(HEADER, 'test');
export const REFERENCE_COUNT = references.count;

/** Lines of SAM as BAM records. */
export function encoded(...lines) {
  const out = new ByteBuilder();
  parseSamLines(Buffer.from(lines.map((line) => `${line}\n`).join('')), references, out);
  return Buffer.from(out.contents());
}

export function decoded(records, readSettings = {}) {
  const decoding = { order: 'none', file: 'test', referenceCount: REFERENCE_COUNT, ...readSettings };
  return decodeChunk({ ...plainChunk(records, 0, true), decoding, spare: new Uint8Array(0) });
}

const INTEGERS = ['Xc:i:-5', 'XC:i:200', 'Xs:i:-300', 'XS:i:60000', 'Xi:i:-70000', 'XI:i:4000000000'];
const OTHERS = ['XA:A:q', 'Xf:f:0.25', 'XH:H:1AE3', 'XB:B:s,-1,2,3', 'XE:Z:', `XZ:Z:${'text '.repeat(8)}`];

/** Between them, they have every kind of field. */
export const SAMPLES = [
  record({
    ...{ name: 'M1:7:FC:1:1101:2:3', flag: 99, contig: 'chr2', position: 12_345, mapq: 37 },
    ...{ cigar: '2S10M1I3D9M5N13M2H', mate: 'chr1', matePosition: 777, length: -250 },
    ...{ sequence: 'ACGTN'.repeat(7), qualities: 'F:,#I'.repeat(7), tags: [...INTEGERS, 'RG:Z:old', ...OTHERS] },
  }),
  record({ name: 'a', contig: '*', sequence: '*' }),
  record({ name: 'even', tags: ['PG:Z:bwa', 'RG:Z:old', 'RG:Z:again'] }),
  record({ name: 'stand-in', cigar: '4S9N', qualities: 'FFFF', tags: ['NM:i:1', 'CG:B:I,32,82,32'] }),
];

/** The record with each of its bits flipped in turn. */
export function* withEachBitFlipped(bytes) {
  for (let at = 0; at < bytes.length; at++) {
    for (let bit = 0; bit < 8; bit++) {
      const changed = Buffer.from(bytes);
      changed[at] ^= 1 << bit;
      yield { at, bit, changed };
    }
  }
}
