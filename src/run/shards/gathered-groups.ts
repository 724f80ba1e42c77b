import type { ByteString } from '../../base/support/bytes.js';
import { idOf, lineType } from '../../formats/header/header-lines.js';
import { markOfLine } from './shard-mark.js';

/**
 * With `--declareRG`, each shard has @RG lines only for the tags of its own reads. This puts them in the order that
 * a run without shards gives: sorted by ID, between the lines that all shards share.
 */
export class GatheredGroups {
  /** For each shard: its @RG lines, and any other line that is directly before one. */
  private readonly shards: ByteString[][] = [];

  /** `original` is an input's header as it was read, and `lines` are its lines as the output has them. */
  add(original: readonly ByteString[], lines: readonly ByteString[]): void {
    if (original.some(markOfLine))
      this.shards.push(lines.filter((line, at) => isGroup(line) || isGroup(lines[at + 1])));
  }

  arrange(lines: readonly ByteString[]): readonly ByteString[] {
    if (this.shards.length < 2) return lines;
    const inOutput = new Set(lines);
    const inShard = this.shards.map((shard) => new Set(shard));
    // For each @RG line that some shards lack, the shared line that it follows.
    const anchorOf = new Map<ByteString, ByteString>();
    for (const shard of this.shards) {
      let anchor = '';
      for (const line of shard) {
        if (!isGroup(line) || inShard.every((set) => set.has(line))) anchor = line;
        else if (inOutput.has(line) && inOutput.has(anchor)) anchorOf.set(line, anchor);
      }
    }
    const followers = new Map<ByteString, ByteString[]>([...anchorOf.values()].map((anchor) => [anchor, []]));
    for (const [line, anchor] of [...anchorOf].sort(([a], [b]) => (idOf(a) < idOf(b) ? -1 : 1)))
      followers.get(anchor)?.push(line);
    return lines.flatMap((line) => (anchorOf.has(line) ? [] : [line, ...(followers.get(line)?.splice(0) ?? [])]));
  }
}

function isGroup(line: ByteString | undefined): boolean {
  return lineType(line ?? '') === 'RG';
}
