import type { ByteString } from '../../base/support/bytes.js';
import type { Shard } from '../../formats/indexes/shards.js';

/** What a shard's header says of it. A file that was gathered from some shards has the marks of them all. */
export interface ShardMark extends Shard {
  /** The same for the shards of one job, and for no others. */
  readonly run: string;
  /** Its first place and the first place after it, each as `start`, `chr1:1001`, `*` or `end`. */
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
