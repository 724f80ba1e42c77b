import { type ByteString, fromByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { fewOf, printable } from '../../base/support/wording.js';
import type { RunOptions } from '../options/output-spec.js';
import type { RunContext } from '../steps/run-context.js';
import { markOfLine, type ShardMark } from './shard-mark.js';

interface FoundMark extends ShardMark {
  /** The input that has it. */
  readonly source: string;
}

/** The shards among a run's inputs. They must come from one run, and each may be given only once. */
export class ShardSet {
  private readonly found = new Map<number, FoundMark>();

  get size(): number {
    return this.found.size;
  }

  /** Collects the shard marks in an input's header, and returns the other lines. */
  take(lines: readonly ByteString[], source: string): ByteString[] {
    return lines.filter((line) => {
      const mark = markOfLine(line);
      if (mark) this.add({ ...mark, source });
      return !mark;
    });
  }

  /** Call this after the last input. Returns the marks that the output must keep, which is none if no shard is missing. */
  gather({ verify, shard }: Pick<RunOptions, 'verify' | 'shard'>, log: RunContext['log']): ShardMark[] {
    const marks = [...this.found.values()].sort((a, b) => a.index - b.index);
    if (marks.length === 0) return [];
    const { count } = marks[0];
    if (marks.length === count) {
      log.infoOnce(`Gathering all ${count} shards of one run`);
      return [];
    }
    const missing = `The inputs hold ${marks.length} of ${count} shards, and lack the reads of ${fewOf(gapsBetween(marks))}`;
    if (shard) refuse(`${missing}, so they cannot be cut into shards again`, 'Gather all shards first.');
    if (verify) {
      const remedy = 'Give every shard. To gather only some, leave out --verify until the last step.';
      throw new MergeBamError('VERIFY_FAILED', `${missing}, so the output cannot be verified. ${remedy}`);
    }
    log.warn(`${missing}. The output is marked as incomplete, and can be gathered with the other shards later.`);
    return marks;
  }

  private add(mark: FoundMark): void {
    const [first = mark] = this.found.values();
    const duplicate = this.found.get(mark.index);
    const [previous, next] = [this.found.get(mark.index - 1), this.found.get(mark.index + 1)];
    if (first.run !== mark.run || first.count !== mark.count) {
      refuse(
        `${describe(first)} and ${describe(mark)} come from different runs: their inputs, indexes or settings differed`,
        'Make all shards again with one command. To merge the results of two runs, gather each by itself first.',
      );
    }
    if (duplicate) {
      const cause = `${duplicate.source} and ${mark.source} both hold shard ${mark.index}/${mark.count} (${rangeOf(mark)})`;
      refuse(`${cause}, so its reads would be written twice`, 'Give each shard once.');
    }
    const mismatch =
      previous && previous.to !== mark.from ? previous : next && next.from !== mark.to ? next : undefined;
    if (mismatch)
      refuse(
        `${describe(mismatch)} and ${describe(mark)} have different boundaries, so reads would be lost or repeated`,
        'Make both shards again.',
      );
    this.found.set(mark.index, mark);
  }
}

/** Names the shards that `marks`, which are in order, leave out. */
function gapsBetween(marks: readonly ShardMark[]): string[] {
  const { count } = marks[0];
  const edges = [{ index: 0, from: '', to: 'start' }, ...marks, { index: count + 1, from: 'end', to: '' }];
  return edges.slice(1).flatMap((next, at) => {
    const [first, last] = [edges[at].index + 1, next.index - 1];
    const numbers = first === last ? `shard ${first}/${count}` : `shards ${first}/${count} to ${last}/${count}`;
    return first > last ? [] : `${numbers} (${rangeOf({ from: edges[at].to, to: next.from })})`;
  });
}

function rangeOf({ from, to }: Pick<ShardMark, 'from' | 'to'>): string {
  return printable(fromByteString(`from ${from} up to ${to}`));
}

function describe(mark: FoundMark): string {
  return `${mark.source} (shard ${mark.index}/${mark.count}, ${rangeOf(mark)})`;
}

function refuse(cause: string, remedy: string): never {
  throw new MergeBamError('HEADER_CONFLICT', `${cause}. ${remedy}`);
}
