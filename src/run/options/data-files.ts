// Recognises the files that users keep beside their reads, so that a mistyped option does not destroy one.
import { closeSync, openSync, readSync } from 'node:fs';
import { isRegularFile, isWrittenThrough } from '../../base/io/paths.js';
import { orNothing } from '../../base/support/errors.js';
import { MARKDOWN_FENCE } from '../../formats/tables/table.js';

interface DataKind {
  /** Completes the clause "which ...". */
  readonly description: string;
  readonly extension: RegExp;
  /** What the start of such a file looks like. */
  readonly start: RegExp;
}

const START_BYTES = 8192;
const MOST_TITLES = 3;

/** CRAM, a SAM header, or the first fields of a SAM record. */
const READS = /^(CRAM\p{Cc}|@(HD|SQ|RG|PG|CO)\t|\S+\t\d+\t\S+\t\d+\t\d+\t[\d*]\S*\t)/u;
const BGZF_MAGIC = '\x1f\x8b\x08\x04';
const OUR_LOG_OR_REPORT = /^(Input list file|\{\s*"reportVersion")/;

export const BED_FILE: DataKind = {
  description: 'looks like a BED file',
  extension: /\.(bed|bedpe|bedgraph|(narrow|broad)peak)$/i,
  start: /^((#|track\b|browser\b)[^\n]*\n|\n)*[^\s#]+[\t ]+\d+[\t ]+\d+(\t|\n|$| .* [-+.]\s)/,
};

export const ALIGNMENT_INDEX: DataKind = {
  description: 'looks like an index',
  extension: /\.(bai|csi|crai)$/i,
  start: /^BAI\p{Cc}/u,
};

/** How the tables that mergeBam reads begin, whatever separates their cells. */
const TABLE_STARTS = [
  // The header row of a list or of --editRG, which may be below titles.
  /^(.*\n){0,4}(?=.*\b(BAM|OLD)\b)(?=.*\b(ID|SM)\b)/,
  // The header row of a cohort config or of --renameContigs.
  /^(.*\n){0,4}\W*(sample|bam|old|new|SM)[\t ,;"]+(sample|bam|old|new|SM)\b/,
  // A row of a cohort config or of --inList.
  /^(#.*\n)*(\S+[\t ,;]+)?[^\s:]+\.(bam|cram|sam)"?([\t,;\n]| {2})/,
  // A list of regions.
  /^(#.*\n)*\S+:[\d,]+-[\d,]+\n/,
];

const TABLE: DataKind = {
  description: 'looks like a table',
  extension: /\.(tsv|csv|tab|xlsx?|ods|gtf|gff3?|list|intervals|interval_list)$/i,
  start: new RegExp(TABLE_STARTS.map(({ source }) => source).join('|')),
};

const ALIGNMENTS: DataKind = { description: 'contains reads', extension: /\.(u?bam|cram|sam)$/i, start: READS };

/** In order of precedence, since the text of a FASTA index also looks like BED, and both look like tables. */
const KINDS: readonly DataKind[] = [
  ALIGNMENTS,
  ALIGNMENT_INDEX,
  { description: 'looks like an index', extension: /\.(tbi|fai|gzi|pbi|sbi|dict)$/i, start: /^\S+(\t\d+){4}\n/ },
  { description: 'looks like a VCF file', extension: /\.(g?vcf|bcf)$/i, start: /^##fileformat=VCF/ },
  {
    description: 'looks like a FASTA file',
    extension: /\.(fa|fasta|fna|fas)$/i,
    start: /^>\S[^\n]*\n[A-Za-z*-]+(\n|$)/,
  },
  { description: 'looks like a FASTQ file', extension: /\.(fq|fastq)$/i, start: /^@\S[^\n]*\n[A-Za-z.]+\n(\+|$)/ },
  BED_FILE,
  TABLE,
];

/** What kind of data is at `path`. Undefined for logs, reports, empty files, pipes and anything unknown. */
export function dataKindOf(path: string): DataKind | undefined {
  const text = isRegularFile(path) && !isWrittenThrough(path) ? orNothing(() => startOf(path)) : undefined;
  if (!text?.trim() || OUR_LOG_OR_REPORT.test(text)) return undefined;
  const byName = KINDS.find(({ extension }) => extension.test(path.replace(/\.b?gz$/i, '')));
  if (byName) return byName;
  if (text.startsWith(BGZF_MAGIC) || READS.test(text)) return ALIGNMENTS;
  // Another program's log or report may have columns, or name BAM files.
  if (/\.(log|err|out|json)$/i.test(path)) return undefined;
  const lines = text.split(/[\r\n]/).filter((line) => line.trim() !== '' && !MARKDOWN_FENCE.test(line));
  // The last line may have been cut short.
  if (text.length >= START_BYTES / 2 - 1 && lines.length > 1) lines.pop();
  const start = `${lines.join('\n')}\n`;
  return KINDS.find((kind) => kind.start.test(start)) ?? (hasColumns(lines) ? TABLE : undefined);
}

/** Whether there are at least two rows below any titles, and all have the same number of cells. */
function hasColumns(lines: readonly string[]): boolean {
  const rows = lines.filter((line) => !line.startsWith('#'));
  return ['\t', ',', ';'].some((separator) => {
    // Sentences and times also have commas, so a line with a space counts only if it has tabs.
    const widths = rows.map((row) =>
      separator !== '\t' && row.trim().includes(' ') ? 1 : row.split(separator).length,
    );
    const first = widths.findIndex((width) => width > 1);
    const body = first < 0 || first > MOST_TITLES ? [] : widths.slice(first);
    return body.length > 1 && body.every((width) => width === body[0]);
  });
}

/** The first bytes as text, without the byte order mark that Windows programs add. */
function startOf(path: string): string {
  const buffer = Buffer.alloc(START_BYTES);
  const fd = openSync(path, 'r');
  try {
    const bytes = buffer.subarray(0, readSync(fd, buffer));
    const text = bytes.toString('latin1');
    if (text.startsWith('\xff\xfe')) return new TextDecoder('utf-16le').decode(bytes);
    if (text.startsWith('\xfe\xff')) return new TextDecoder('utf-16be').decode(bytes);
    return text.replace(/^\xef\xbb\xbf/, '');
  } finally {
    closeSync(fd);
  }
}
