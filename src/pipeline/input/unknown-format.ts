import { type ByteString, fromByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { quote } from '../../base/support/wording.js';

/** What people give by mistake, by how it starts. */
const MISTAKES: readonly (readonly [RegExp, string])[] = [
  [/^$/, 'it is empty. Check the step that wrote it'],
  [/^@[^\n]*\n[A-Za-z.]+\r?(\n\+|$)/, 'it looks like FASTQ. Align it first, or convert it with samtools import'],
  [/^>/, 'it looks like FASTA. Check the path'],
  [/^\s*</, 'it looks like HTML or XML, as a failed download leaves. Download it again'],
  [/^(BAI|CSI)/, 'it is an index. Name the BAM file itself'],
  [/^(##fileformat=VCF|BCF)/, 'it holds variants, not reads. Check the path'],
  [/^version https:\/\/git-lfs/, 'it is a Git LFS pointer. Run git lfs pull'],
  [/^BAM[\t,;]/, 'it looks like a list of files. Give it with --list'],
];

export function unknownFormat(file: string, start: ByteString): MergeBamError {
  const cause =
    MISTAKES.find(([pattern]) => pattern.test(start))?.[1] ??
    `it starts with ${quote(fromByteString(start.slice(0, 24)))}. Check the path, and that the file is not damaged`;
  return new MergeBamError('UNKNOWN_FORMAT', `${file} is not SAM, BAM or CRAM: ${cause}.`);
}
