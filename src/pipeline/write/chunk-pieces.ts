/*
 * A merge takes a few records from one input, then a few from another. Copying those runs one by one would be the
 * main thread's largest cost. But all that a chunk takes from one batch lies together there, so the main thread
 * copies that piece at once and lists the runs, and the thread that encodes the chunk puts them in order.
 */
import { takeBuffer } from '../../base/support/buffer-pool.js';
import { ByteBuilder } from '../../base/support/bytes.js';
import { Workspace } from '../batch/workspace.js';

export interface Pieces {
  readonly pieces: Uint8Array;
  /** The start and length of each run, behind the pieces in their buffer. Absent where they are in order already. */
  readonly runs?: Int32Array;
}

interface Piece {
  readonly number: number;
  readonly batch: Uint8Array;
  readonly start: number;
  end: number;
}

/** Collects the bytes of one chunk after another. */
export class PieceCollector {
  /** The bytes of the chunk so far. */
  length = 0;
  private copied: ByteBuilder | undefined;
  /** For each source, the piece that is still growing in its batch. */
  private readonly open: (Piece | undefined)[] = [];
  /** For each piece, where it has been copied to. */
  private places: number[] = [];
  /** The piece and the length of each run. */
  private runs = new Int32Array(1024);
  private cells = 0;

  constructor(private readonly usualSize: number) {}

  /** `batch` must stay as it is until `release` or `take`. */
  add(source: number, batch: Uint8Array, start: number, end: number): void {
    if (start === end) return;
    let piece = this.open[source];
    if (piece?.batch !== batch || piece.end !== start) piece = this.startPiece(source, batch, start);
    piece.end = end;
    if (this.cells === this.runs.length) this.growRuns();
    this.runs[this.cells++] = piece.number;
    this.runs[this.cells++] = end - start;
    this.length += end - start;
  }

  /** Copies what has been taken from the source's batch. */
  release(source: number): void {
    const piece = this.open[source];
    if (!piece) return;
    this.open[source] = undefined;
    this.copied ??= new ByteBuilder(takeBuffer(this.usualSize));
    this.places[piece.number] = this.copied.length;
    this.copied.append(piece.batch.subarray(piece.start, piece.end));
  }

  /** Gives the chunk, and starts the next. */
  take(): Pieces {
    for (let source = 0; source < this.open.length; source++) this.release(source);
    const { copied = new ByteBuilder(), length, cells } = this;
    const isInOrder = this.placeRuns();
    this.copied = undefined;
    this.places = [];
    this.length = this.cells = 0;
    if (isInOrder) return { pieces: copied.contents() };
    const padding = -length & 3;
    copied.reserve(padding + 4 * cells);
    const runs = new Int32Array(copied.bytes.buffer, length + padding, cells);
    runs.set(this.runs.subarray(0, cells));
    return { pieces: copied.contents(), runs };
  }

  private startPiece(source: number, batch: Uint8Array, start: number): Piece {
    this.release(source);
    while (this.open.length < source) this.open.push(undefined);
    return (this.open[source] = { number: this.places.push(0) - 1, batch, start, end: start });
  }

  /** Puts each run's start in place of its piece, and tells whether each starts where the last one ends. */
  private placeRuns(): boolean {
    const { runs, places, cells } = this;
    let isInOrder = true;
    for (let cell = 0, end = 0; cell < cells; cell += 2) {
      const piece = runs[cell];
      if (places[piece] !== end) isInOrder = false;
      runs[cell] = places[piece];
      end = places[piece] += runs[cell + 1];
    }
    return isInOrder;
  }

  private growRuns(): void {
    const larger = new Int32Array(2 * this.runs.length);
    larger.set(this.runs);
    this.runs = larger;
  }
}

/** A chunk's records in their order, valid until this thread's next job. */
export function joinPieces({ pieces, runs }: Pieces): Uint8Array {
  if (!runs) return pieces;
  const gathered = Workspace.get()?.gather(pieces, runs);
  if (gathered) return gathered;
  const records = new ByteBuilder(new Uint8Array(pieces.length));
  for (let cell = 0; cell < runs.length; cell += 2)
    records.append(pieces.subarray(runs[cell], runs[cell] + runs[cell + 1]));
  return records.bytes;
}
