import type { ByteString } from '../../base/support/bytes.js';
import type { Shard } from '../../formats/indexes/shards.js';

/** The `@CO` line that identifies a shard. A file gathered from only some of the shards keeps the mark of each. */
export interface ShardMark extends Shard {
  /** Equal for the shards of one run, and for no others. */
  readonly run: string;
  /** Its first position and the first position after it, each as `start`, `chr1:1001`, `*` or `end`. */
  readonly from: ByteString;
  readonly to: ByteString;
}

const MARK = /^@CO\tmergeBam shard ([1-9]\d{0,6})\/([1-9]\d{0,6})\trun:([0-9a-f]+)\tfrom:([^\t]+)\tto:([^\t\r]+)\r?$/;

export function lineOfMark({ index, count, run, from, to }: ShardMark): ByteString {
  return `@CO\tmergeBam shard ${index}/${count}\trun:${run}\tfrom:${from}\tto:${to}`;
}

/** Undefined for any other line. */
export function markOfLine(line: ByteString): ShardMark | undefined {
  const fields = MARK.exec(line);
  if (!fields) return undefined;
  const [, index, count, run, from, to] = fields;
  return Number(index) > Number(count) ? undefined : { index: Number(index), count: Number(count), run, from, to };
}

const DIGITS = 16;

/** A short digest of JSON values. Shards with the same digest in their marks belong to one run. */
export async function runNameOf(...facts: unknown[]): Promise<string> {
  // Most runs do without node:crypto, which is slow to load.
  const { createHash } = await import('node:crypto');
  return createHash('sha256').update(JSON.stringify(facts)).digest('hex').slice(0, DIGITS);
}
