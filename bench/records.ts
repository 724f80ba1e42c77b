import { crc32 } from 'node:zlib';
import { forEachLine } from './samtools.js';

export interface Records {
  readonly count: number;
  /** It depends neither on the records' order, in which ties may differ, nor on where the RG tag stands. */
  readonly checksum: number;
}

/** A record as samtools prints it. */
export interface PrintedRecord {
  /** Without the RG tag. */
  readonly line: string;
  readonly group: string;
}

const GROUP_TAG = '\tRG:Z:';

/** Reads a file through samtools. `change` gives the record that counts in place of each. */
export async function recordsOf(
  file: string,
  reference: string | undefined,
  change = (record: PrintedRecord): PrintedRecord => record,
): Promise<Records> {
  let [count, checksum] = [0, 0];
  await forEachLine(['view', ...(reference ? ['-T', reference] : []), file], (text) => {
    const { line, group } = change(takeGroup(text));
    checksum = (checksum + crc32(`${line}\n${group}`)) % 2 ** 48;
    count++;
  });
  return { count, checksum };
}

function takeGroup(text: string): PrintedRecord {
  const start = text.lastIndexOf(GROUP_TAG);
  if (start < 0) return { line: text, group: '' };
  const next = text.indexOf('\t', start + 1);
  const end = next < 0 ? text.length : next;
  return { line: text.slice(0, start) + text.slice(end), group: text.slice(start + GROUP_TAG.length, end) };
}
