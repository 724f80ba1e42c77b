// Recognises the files that users keep beside their reads, so that a mistyped option does not destroy one.
import { closeSync, openSync, readSync } from 'node:fs';

interface DataKind {
  /** Completes the clause "which ...". */
  readonly description: string;
  readonly extension: RegExp;
  /** What the start of such a file looks like. */
  readonly start: RegExp;
}

const START_BYTES = 8192;

/** CRAM, a SAM header, or the first fields of a SAM record. */
const READS = /^(CRAM\p{Cc}|@(HD|SQ|RG|PG|CO)\t|\S+\t\d+\t\S+\t\d+\t\d+\t[\d*]\S*\t)/u;
const BGZF_MAGIC = '\x1f\x8b\x08\x04';
const OUR_LOG_OR_REPORT = /^(Input list file|\{\s*"reportVersion")/;

export const BED_FILE: DataKind = {
  description: 'looks like a BED file',
  extension: /\.(bed|bedpe|bedgraph|(narrow|broad)peak)$/i,
  start: /^((#|track\b|browser\b)[^\n]*\n|\n)*[^\s#]+[\t ]+\d+[\t ]+\d+(\t|\n|$)/,
};

const ALIGNMENTS: DataKind = { description: 'contains reads', extension: /\.(u?bam|cram|sam)$/i, start: READS };

/** In order of precedence, since the text of a FASTA index also looks like BED, and both look like tables. */
const KINDS: readonly DataKind[] = [
  ALIGNMENTS,
  {
    description: 'looks like an index',
    extension: /\.(bai|csi|crai|tbi|fai|gzi|pbi|sbi|dict)$/i,
    start: /^(BAI\p{Cc}|\S+(\t\d+){4}\n)/u,
  },
  { description: 'looks like a VCF file', extension: /\.(g?vcf|bcf)$/i, start: /^##fileformat=VCF/ },
  {
    description: 'looks like a FASTA file',
    extension: /\.(fa|fasta|fna|fas)$/i,
    start: /^>\S[^\n]*\n[A-Za-z*-]+(\n|$)/,
  },
  { description: 'looks like a FASTQ file', extension: /\.(fq|fastq)$/i, start: /^@\S[^\n]*\n[A-Za-z.]+\n(\+|$)/ },
  BED_FILE,
  {
    description: 'looks like a table',
    extension: /\.(tsv|csv|tab|xlsx?|ods|gtf|gff3?|list|intervals|interval_list)$/i,
    start:
      /^(#[^\n]*\n)*((?=[^\n]*\b(BAM|OLD)\b)(?=[^\n]*\b(ID|SM)\b)|(\S+[\t ,;]+)?[^\s:]+\.(bam|cram|sam)"?[\t,;\r\n])/,
  },
];

/** What kind of data a regular file holds. Undefined for logs, reports, empty files and anything unknown. */
export function dataKindOf(path: string): DataKind | undefined {
  const start = startOf(path).replace(/\r\n?/g, '\n');
  if (start.trim() === '' || OUR_LOG_OR_REPORT.test(start)) return undefined;
  const byName = KINDS.find(({ extension }) => extension.test(path.replace(/\.b?gz$/i, '')));
  if (byName) return byName;
  if (start.startsWith(BGZF_MAGIC) || READS.test(start)) return ALIGNMENTS;
  // Another program's log or report may have columns, or name BAM files.
  if (/\.(log|err|out|json)$/i.test(path)) return undefined;
  return KINDS.find((kind) => kind.start.test(start)) ?? (hasColumns(start) ? KINDS.at(-1) : undefined);
}

/** Whether there are at least two lines, and all have the same number of tabs. */
function hasColumns(start: string): boolean {
  const lines = start.split('\n').filter((line) => line.trim() !== '' && !line.startsWith('#'));
  // The last line may have been cut short.
  if (start.length > START_BYTES / 2) lines.pop();
  const widths = new Set(lines.map((line) => line.split('\t').length));
  return lines.length > 1 && widths.size === 1 && !widths.has(1);
}

/** The first bytes as text, without the byte order mark that Windows programs add. */
function startOf(path: string): string {
  const buffer = Buffer.alloc(START_BYTES);
  const fd = openSync(path, 'r');
  try {
    const bytes = buffer.subarray(0, readSync(fd, buffer));
    const text = bytes.toString('latin1');
    return text.startsWith('\xff\xfe') ? bytes.toString('utf16le', 2) : text.replace(/^\xef\xbb\xbf/, '');
  } finally {
    closeSync(fd);
  }
}
