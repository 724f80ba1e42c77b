import { isDeepStrictEqual } from 'node:util';
import type { ByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import type { Header } from '../../formats/header/header-lines.js';
import type { Copied, InputRun } from '../../pipeline/cram/container-jobs.js';
import { combineOrders, type OrderSeen, type Place } from '../../pipeline/cram/slice-order.js';
import { sortRemedy } from '../../pipeline/read/read-errors.js';
import { refuseTooManyGroups } from '../inputs/output-header.js';
import type { Finished } from './container-pass.js';
import type { Join, JoinInput } from './join.js';
import { StorageConflicts } from './storage-conflicts.js';
import { needsIndex } from '../options/output-spec.js';

/** Collects what only the reads can tell about the header of a join: their lanes, and whether they are sorted. */
export class HeaderScan {
  inOrder = true;
  private readonly foundLines: Set<ByteString>[];
  private readonly storageConflicts: StorageConflicts;
  private current: Header | undefined;

  constructor(private readonly join: Join) {
    this.foundLines = join.inputs.map(() => new Set());
    this.storageConflicts = new StorageConflicts(join.inputs.map(({ source }) => source.name));
  }

  /** The header for the reads seen so far. */
  header(): Header {
    const { foundLines, inOrder } = this;
    return (this.current ??= this.join.header.build({ foundLines, inOrder }));
  }

  stillGives(header: Header): boolean {
    return isDeepStrictEqual(this.header().lines, header.lines);
  }

  /** Reads these containers without writing them. */
  async read(runs: AsyncIterable<InputRun>): Promise<void> {
    const orders: OrderSeen[] = [];
    for await (const finished of this.join.copy(runs, this.header())) this.add(finished, orders);
  }

  /** `orders` has what the earlier runs of the same pass showed, for each input. It is updated. */
  add({ input, result }: Finished<Copied>, orders: OrderSeen[]): void {
    const { header, output, inputs } = this.join;
    this.storageConflicts.add(input, result.storage);
    const lines = this.foundLines[input];
    const known = lines.size;
    for (const line of result.counts.foundLines) lines.add(line);
    refuseTooManyGroups(lines, inputs[input].source.name);
    const { disorder } = (orders[input] = combineOrders(orders[input] ?? {}, result.order));
    if (disorder && (header.order === 'coordinate' || needsIndex(output))) throw notSorted(inputs[input], disorder);
    if (lines.size > known || (disorder && this.inOrder)) this.current = undefined;
    if (disorder) this.inOrder = false;
  }
}

function notSorted({ source, references, declaredOrder }: JoinInput, places: readonly Place[]): MergeBamError {
  const [before, after] = places.map(({ contig, position }) =>
    contig < 0 ? 'a read with no reference' : `a read at ${references.label(contig)}:${position}`,
  );
  const cause = `not in coordinate order: ${after} comes after ${before}`;
  return new MergeBamError('NOT_SORTED', `${source.name}: ${cause}. ${sortRemedy('coordinate', declaredOrder)}`);
}
