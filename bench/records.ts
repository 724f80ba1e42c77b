import { execFileSync } from 'node:child_process';
import { crc32 } from 'node:zlib';
import { ENVIRONMENT, forEachLine, samtools } from './samtools.js';

export interface Records {
  readonly count: number;
  /** It does not depend on where the RG tag stands in a record. */
  readonly checksum: number;
}

/** A record as samtools prints it. */
export interface PrintedRecord {
  /** Without the RG tag. */
  readonly line: string;
  readonly group: string;
}

const GROUP_TAG = '\tRG:Z:';

export interface ReadOptions {
  readonly reference?: string;
  /** Whether the checksum depends on the order of the records. Two merges may order their ties differently. */
  readonly isOrdered?: boolean;
  /** Returns the record that is counted in place of each one. */
  readonly change?: (record: PrintedRecord) => PrintedRecord;
}

/** Reads files through samtools, one after the other. */
export async function recordsOf(
  files: readonly string[],
  { reference, isOrdered, change }: ReadOptions,
): Promise<Records> {
  let [count, checksum] = [0, 0];
  for (const file of files) {
    await forEachLine(['view', ...(reference ? ['-T', reference] : []), file], (text) => {
      const record = takeGroup(text);
      const { line, group } = change?.(record) ?? record;
      const content = `${line}\n${group}`;
      checksum = isOrdered ? crc32(content, checksum) : (checksum + crc32(content)) % 2 ** 48;
      count++;
    });
  }
  return { count, checksum };
}

export function countRecords(file: string, { fromIndex = false } = {}): number {
  if (!fromIndex) return Number(samtools('view', '-c', '-@2', file));
  const rows = samtools('idxstats', file).trimEnd().split('\n');
  return rows.flatMap((row) => row.split('\t').slice(2)).reduce((sum, count) => sum + Number(count), 0);
}

/** For BAM files with the same contigs. A samtools for each of thousands would take minutes. */
export function countInFiles(files: readonly string[]): number {
  const script = `xargs -0 -n 200 sh -c 'samtools cat --no-PG "$@" | samtools view -c' sh`;
  const counts = execFileSync('sh', ['-c', script], { input: files.join('\0'), encoding: 'utf8', env: ENVIRONMENT });
  return counts.split('\n').reduce((sum, count) => sum + Number(count), 0);
}

function takeGroup(text: string): PrintedRecord {
  const start = text.lastIndexOf(GROUP_TAG);
  if (start < 0) return { line: text, group: '' };
  const next = text.indexOf('\t', start + 1);
  const end = next < 0 ? text.length : next;
  return { line: text.slice(0, start) + text.slice(end), group: text.slice(start + GROUP_TAG.length, end) };
}
