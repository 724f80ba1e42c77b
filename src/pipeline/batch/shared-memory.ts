/*
 * Batches of records lie in memory that all threads can read, so the main thread passes on their addresses and never
 * their bytes. The memory comes in a few large arenas, because each SharedArrayBuffer in a message takes time, and
 * because the garbage collector frees them very late.
 */
import { MergeBamError } from '../../base/support/errors.js';
import { spareMemory } from '../../base/io/process-limits.js';
import { outOfMemory } from '../../base/support/errors.js';
import { MEBIBYTE } from '../../base/support/limits.js';
import { SIZES } from '../../base/support/sizes.js';

const ALIGNMENT = 64;
/** Batches of one BGZF block, as thousands of inputs have them, get a few sizes, so that one fits where another was. */
const BLOCK_STEP = 23 * 1024;
/** An arena must leave this much, because V8 aborts the process without a clear message if its heap cannot grow. */
const HEAP_RESERVE = 32 * MEBIBYTE;

/** The arenas of pools that have closed. A later pool uses them again unless they have been collected. */
const retired: WeakRef<SharedArrayBuffer>[] = [];

interface Gap {
  start: number;
  end: number;
}

class Arena {
  /** In the order of their addresses. */
  private readonly gaps: Gap[];

  constructor(readonly buffer: SharedArrayBuffer) {
    this.gaps = [{ start: 0, end: buffer.byteLength }];
  }

  /** Where the last bytes that are in use end. */
  get usedEnd(): number {
    const last = this.gaps.at(-1);
    return last?.end === this.buffer.byteLength ? last.start : this.buffer.byteLength;
  }

  /** Takes the lowest place that fits, which keeps the pages in use together. */
  take(size: number): number | undefined {
    const index = this.gaps.findIndex(({ start, end }) => end - start >= size);
    if (index < 0) return undefined;
    const gap = this.gaps[index];
    gap.start += size;
    if (gap.start === gap.end) this.gaps.splice(index, 1);
    return gap.start - size;
  }

  free(start: number, end: number): void {
    const { gaps } = this;
    const later = gaps.findIndex((gap) => gap.start >= end);
    let index = later < 0 ? gaps.length : later;
    if (gaps[index]?.start === end) end = gaps.splice(index, 1)[0].end;
    if (gaps[index - 1]?.end === start) start = gaps.splice(--index, 1)[0].start;
    gaps.splice(index, 0, { start, end });
  }
}

/** A piece of shared memory. It is used again once everyone who holds it has released it. */
export class SharedBuffer {
  private holders = 1;

  constructor(
    private piece: Uint8Array<SharedArrayBuffer>,
    private readonly arena: Arena,
  ) {}

  get bytes(): Uint8Array<SharedArrayBuffer> {
    this.requireHeld();
    return this.piece;
  }

  /** Released memory may already hold other records, which would reach the output unnoticed. */
  requireHeld(): void {
    if (this.holders === 0)
      throw new MergeBamError('INTERNAL', 'Shared memory was used after it had been released. Please report this.');
  }

  retain(): void {
    this.requireHeld();
    this.holders++;
  }

  release(): void {
    this.requireHeld();
    if (this.holders === 1) this.shrink(0);
    this.holders--;
  }

  /** Gives back everything after the first `size` bytes. */
  shrink(size: number): void {
    const { byteOffset, length } = this.bytes;
    const kept = aligned(size);
    if (kept >= length) return;
    this.arena.free(byteOffset + kept, byteOffset + length);
    this.piece = this.piece.subarray(0, kept);
  }
}

/** The shared memory of one thread pool. Only the main thread takes and releases it. */
export class SharedMemory {
  private arenas: Arena[] = [];

  /** The bytes up to the last one in use, with the gaps between them: what the system has had to provide. */
  get extent(): number {
    const last = this.arenas.findLastIndex(({ usedEnd }) => usedEnd > 0);
    const before = this.arenas.slice(0, Math.max(last, 0)).reduce((sum, { buffer }) => sum + buffer.byteLength, 0);
    return before + (this.arenas[last]?.usedEnd ?? 0);
  }

  /** At least `wanted` bytes, with any contents. */
  take(wanted: number): SharedBuffer {
    const size = aligned(Math.max(wanted, 1));
    for (let index = 0; ; index++) {
      const arena = (this.arenas[index] ??= new Arena(obtainArena(size)));
      const start = arena.take(size);
      if (start !== undefined) return new SharedBuffer(new Uint8Array(arena.buffer, start, size), arena);
    }
  }

  /** Takes back everything, also what a failed run has not released. No job may be under way. */
  reset(): void {
    for (const { buffer } of this.arenas.reverse()) retired.push(new WeakRef(buffer));
    this.arenas = [];
  }
}

function obtainArena(size: number): SharedArrayBuffer {
  const arenaBytes = Math.max(SIZES.arenaBytes, size);
  while (retired.length > 0) {
    const buffer = retired.pop()?.deref();
    if (buffer?.byteLength === arenaBytes) return buffer;
  }
  if (spareMemory() < arenaBytes + HEAP_RESERVE) throw outOfMemory();
  return new SharedArrayBuffer(arenaBytes);
}

function aligned(size: number): number {
  const step = size > 2 * BLOCK_STEP && size < 6 * BLOCK_STEP ? BLOCK_STEP : ALIGNMENT;
  return Math.ceil(size / step) * step;
}
