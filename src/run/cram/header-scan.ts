import { isDeepStrictEqual } from 'node:util';
import type { ByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { fieldOf, type Header, lineType } from '../../formats/header/header-lines.js';
import type { Regrouped } from '../../pipeline/cram/container-jobs.js';
import type { Finished } from '../../pipeline/cram/in-order.js';
import { joinOrders, type OrderSeen, type Place } from '../../pipeline/cram/slice-order.js';
import { sortRemedy } from '../../pipeline/read/read-errors.js';
import { refuseTooManyGroups } from '../inputs/output-header.js';
import type { Repair } from './repair.js';

/** What the reads of a CRAM have told of its new header, from its start up to some container. */
export class HeaderScan {
  private readonly foundLines = new Set<ByteString>();
  private order: OrderSeen = {};
  private end: number;

  constructor(private readonly repair: Repair) {
    this.end = repair.start.bytes.length;
  }

  get inOrder(): boolean {
    return this.order.disorder === undefined;
  }

  header(): Header {
    return this.repair.header.build({ foundLines: [this.foundLines], inOrder: this.inOrder });
  }

  callsFor(header: Header): boolean {
    return isDeepStrictEqual(this.header().lines, header.lines);
  }

  /** Reads on to the end, or for about so many bytes. */
  async read(bytes = Infinity): Promise<void> {
    const { repair } = this;
    const regrouping = repair.regroupingFor(this.header());
    const [containers, limit] = [repair.containers(this.end), this.end + bytes];
    const runs = { next: async () => (repair.source.position < limit ? containers.next() : undefined) };
    const pass = repair.pass('survey', runs, (run) =>
      repair.context.pool.run('regroupContainers', { ...run, regrouping, writes: false }, run.bytes.length),
    );
    for await (const finished of pass) this.add(finished);
  }

  /** Takes in the next containers, unless it has seen them. Tells whether they showed anything new. */
  add({ result, end }: Finished<Regrouped>): boolean {
    if (end <= this.end) return false;
    this.end = end;
    const [lines, wasInOrder] = [this.foundLines.size, this.inOrder];
    for (const line of result.counts.foundLines) this.foundLines.add(line);
    refuseTooManyGroups(this.foundLines, this.repair.source.name);
    this.order = joinOrders(this.order, result.order);
    const needsOrder = this.repair.header.order === 'coordinate' || this.repair.options.index;
    if (this.order.disorder && needsOrder) throw this.notSorted(this.order.disorder);
    return this.foundLines.size > lines || this.inOrder !== wasInOrder;
  }

  private notSorted(places: readonly Place[]): MergeBamError {
    const { source, start } = this.repair;
    const { lines, references } = start.header;
    const [before, after] = places.map(({ contig, position }) =>
      contig < 0 ? 'a read with no reference' : `a read at ${references.label(contig)}:${position}`,
    );
    const remedy = sortRemedy('coordinate', fieldOf(lines.find((line) => lineType(line) === 'HD') ?? '', 'SO'));
    return new MergeBamError(
      'NOT_SORTED',
      `${source.name}: not in coordinate order: ${after} comes after ${before}. ${remedy}`,
    );
  }
}
