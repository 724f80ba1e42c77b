import type { FileSource } from '../../../base/io/sources/file-source.js';
import { countWhile } from '../../../base/support/bisect.js';
import { MergeBamError } from '../../../base/support/errors.js';
import type { References } from '../../header/references.js';
import type { Region } from '../../indexes/regions.js';
import { isBefore, selectionOf, selects } from '../../indexes/selection.js';
import type { IndexEntry } from '../cram-index.js';
import { EOF_MARKER } from '../layout/container.js';
import { endsInEofMarker } from '../layout/container-reader.js';
import { containerAt, containersInIndex, type MappedContainer } from './container-map.js';

/** Writers differ by this much on where a read without an alignment ends. */
const SLACK = 1;

/** One contig of one container. */
interface Piece extends Region {
  readonly container: number;
}

/**
 * Chooses the containers of a CRAM file that can hold the reads of some regions. The .crai is only a hint: each
 * container's own header states its size and what it covers, under a CRC, and the choice is checked against those.
 */
export class ContainerFinder {
  /** As the index describes them. */
  readonly indexed: readonly MappedContainer[];
  private readonly pieces: readonly Piece[];
  private readonly confirmed = new Map<number, Promise<MappedContainer | undefined>>();
  private everyContainer: Promise<MappedContainer[]> | undefined;

  private constructor(
    private readonly file: FileSource,
    private readonly references: References,
    /** The containers with reads lie between these offsets. */
    private readonly bounds: { readonly start: number; readonly end: number },
    entries: readonly IndexEntry[],
  ) {
    this.indexed = containersInIndex(entries, bounds.end);
    this.pieces = piecesOf(this.indexed);
  }

  /** `start` is the offset of the first container after the header. */
  static async open(
    file: FileSource,
    start: number,
    references: References,
    entries: readonly IndexEntry[],
  ): Promise<ContainerFinder> {
    const end = (await endsInEofMarker(file)) ? file.size - EOF_MARKER.length : file.size;
    return new ContainerFinder(file, references, { start, end }, entries);
  }

  get hasEofMarker(): boolean {
    return this.bounds.end < this.file.size;
  }

  /** Whether the index could be that of a sorted file with this header, and is right about both ends of the file. */
  async isPlausible(): Promise<boolean> {
    const { indexed, pieces, bounds, references } = this;
    if (indexed.length === 0) return bounds.start === bounds.end;
    if (indexed[0].offset !== bounds.start || !isSorted(pieces)) return false;
    if (pieces.some(({ reference }) => reference >= references.count)) return false;
    return (await this.agrees(0)) && this.agrees(indexed.length - 1);
  }

  /**
   * The containers for `regions`, which are sorted and do not overlap, or undefined if the index is found to be wrong.
   *
   * The containers from the last that starts before a region to the first that starts after it must be as the index
   * says. The file is sorted, so no other container has a read that starts in the region. A long read can reach in
   * from an earlier one, so up to `lookBack` earlier containers of the contig are compared too.
   */
  async findByIndex(regions: readonly Region[], lookBack: number): Promise<MappedContainer[] | undefined> {
    const { indexed, pieces } = this;
    const isWanted = this.testFor(regions);
    const needed = new Set([...indexed.keys()].filter((container) => isWanted(indexed[container])));
    const earlier = new Set<number>();
    const firstFrom = (reference: number, position: number): number =>
      countWhile(pieces.length, (at) => isBefore(pieces[at].reference, pieces[at].start, { reference, position }));
    let passed = 0;
    for (const { reference, start, end } of regions) {
      const first = firstFrom(reference, start);
      for (const at of [first - 1, firstFrom(reference, end)]) if (pieces[at]) needed.add(pieces[at].container);
      for (let at = Math.max(passed, first - lookBack, firstFrom(reference, 0) - 1); at < first; at++) {
        earlier.add(pieces[at].container);
      }
      passed = first;
    }
    for (const container of needed) if (!(await this.agrees(container))) return undefined;
    // Damage to a container that is not needed does not stop a query.
    for (const container of earlier) {
      if ((await this.stated(container)) && !(await this.agrees(container))) return undefined;
    }
    const found = await Promise.all([...needed].sort((a, b) => a - b).map((container) => this.stated(container)));
    return found.filter((container) => container !== undefined).filter(isWanted);
  }

  /** The same without the index. It reads the header of every container, but decodes no read. */
  async findByHeaders(regions: readonly Region[]): Promise<MappedContainer[]> {
    const containers = await (this.everyContainer ??= this.readEveryHeader());
    // If the file is not sorted, all of it is read, so that the first read out of order is reported.
    return isSorted(piecesOf(containers)) ? containers.filter(this.testFor(regions)) : containers.filter(hasReads);
  }

  private testFor(regions: readonly Region[]): (container: MappedContainer) => boolean {
    const selection = selectionOf(regions) ?? {};
    const overlaps = ({ reference, start, end }: Region): boolean => {
      // samtools ends a container's span at the end of the contig, even if a read runs past it.
      const reach = end >= this.references.lengths[reference] ? Infinity : end + SLACK;
      return selects(selection, reference, start, reach - start);
    };
    return (container) => container.regions?.some(overlaps) ?? true;
  }

  /** What the file says about a container of the index. Undefined if no container starts at its offset. */
  private stated(container: number): Promise<MappedContainer | undefined> {
    const reading =
      this.confirmed.get(container) ??
      containerAt(this.file, this.indexed[container].offset).catch((error: unknown) => {
        if (error instanceof MergeBamError && error.code !== 'IO_ERROR') return undefined;
        throw error;
      });
    this.confirmed.set(container, reading);
    return reading;
  }

  private async agrees(container: number): Promise<boolean> {
    const [stated, { size, regions: indexed = [] }] = [await this.stated(container), this.indexed[container]];
    if (stated?.size !== size) return false;
    const { regions = indexed } = stated;
    const isAsIndexed = ({ reference, start, end }: Region, at: number): boolean =>
      reference === indexed[at].reference && start === indexed[at].start && end <= indexed[at].end + SLACK;
    return regions.length === indexed.length && regions.every(isAsIndexed);
  }

  private async readEveryHeader(): Promise<MappedContainer[]> {
    const containers: MappedContainer[] = [];
    for (let offset = this.bounds.start; offset < this.bounds.end; offset += containers[containers.length - 1].size) {
      containers.push(await containerAt(this.file, offset));
    }
    return containers;
  }
}

function hasReads({ regions }: MappedContainer): boolean {
  return regions?.length !== 0;
}

function piecesOf(containers: readonly MappedContainer[]): Piece[] {
  return containers.flatMap(({ regions = [] }, container) => regions.map((region) => ({ ...region, container })));
}

function isSorted(pieces: readonly Region[]): boolean {
  return pieces.every(({ reference, start }, at) => {
    const last = pieces[Math.max(0, at - 1)];
    return !isBefore(reference, start, { reference: last.reference, position: last.start });
  });
}
