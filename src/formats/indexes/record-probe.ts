import type { FileSource } from '../../base/io/sources/file-source.js';
import { ByteBuilder, viewOf } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { cigarStart, Field, recordEnd, referenceSpan, sequenceStart, tagsStart } from '../bam/record-layout.js';
import { blockSizeAt, inflateBlocks, inflatedSizeOf, LARGEST_BLOCK } from '../bgzf/block.js';
import { blockOf, type VirtualOffset, virtualOffset, withinBlock } from '../bgzf/virtual-offset.js';
import type { Locus } from './selection.js';

/** The position and size of one record. */
export interface ProbedRecord extends Locus {
  /** The position after its last aligned base. */
  readonly end: number;
  readonly size: number;
}

interface Block {
  readonly contents: Uint8Array;
  /** Where the next block starts in the file. */
  readonly next: number;
}

const BLOCKS_KEPT = 4;

/** Reads single records of a BAM file at offsets that may be wrong. It does not change the file's read position. */
export class RecordProbe {
  private readonly blocks = new Map<number, Block>();
  private readonly compressed = Buffer.allocUnsafeSlow(LARGEST_BLOCK);

  constructor(
    private readonly file: FileSource,
    private readonly referenceCount: number,
  ) {}

  /** The record that starts at `offset`, 'end' if the records end there, or undefined if the offset is wrong. */
  async look(offset: VirtualOffset): Promise<ProbedRecord | 'end' | undefined> {
    const fixed = await this.read(offset, Field.Name);
    if (fixed?.length === 0) return 'end';
    if (fixed?.length !== Field.Name || !this.isPlausible(viewOf(fixed))) return undefined;
    const length = sequenceStart(viewOf(fixed), 0);
    const head = await this.read(offset, length);
    if (head?.length !== length) return undefined;
    const view = viewOf(head);
    if (head[cigarStart(view, 0) - 1] !== 0) return undefined;
    const reference = view.getInt32(Field.Reference, true);
    const position = reference < 0 ? -1 : view.getInt32(Field.Position, true);
    const start = Math.max(position, 0);
    const end = reference < 0 ? 1 : Math.max(position + referenceSpan(view, 0), start + 1);
    return { reference, position: start, end, size: recordEnd(view, 0) };
  }

  /** The offset that is `bytes` uncompressed bytes further on, or undefined if the file ends before that. */
  async skip(offset: VirtualOffset, bytes: number): Promise<VirtualOffset | undefined> {
    let start = blockOf(offset);
    let within = withinBlock(offset) + bytes;
    while (within > 0) {
      const block = await this.blockAt(start);
      if (!block) return undefined;
      if (within < block.contents.length) break;
      within -= block.contents.length;
      start = block.next;
    }
    return virtualOffset(start, within);
  }

  private isPlausible(view: DataView): boolean {
    const field = (at: Field): number => view.getInt32(at, true);
    const isContig = (at: Field): boolean => field(at) >= -1 && field(at) < this.referenceCount;
    const hasName = view.getUint8(Field.NameLength) > 0;
    const fits = field(Field.SequenceLength) >= 0 && tagsStart(view, 0) <= recordEnd(view, 0);
    return isContig(Field.Reference) && isContig(Field.MateReference) && hasName && fits;
  }

  /** Returns fewer bytes at the end of the file, and undefined if `offset` is not in a valid block. */
  private async read(offset: VirtualOffset, length: number): Promise<Uint8Array | undefined> {
    let bytes: Uint8Array = new Uint8Array();
    let within = withinBlock(offset);
    for (let start = blockOf(offset); bytes.length < length && (start !== this.file.size || within > 0); within = 0) {
      const block = await this.blockAt(start);
      if (!block || within > block.contents.length) return undefined;
      const piece = block.contents.subarray(within, within + length - bytes.length);
      bytes = bytes.length === 0 ? piece : Buffer.concat([bytes, piece]);
      start = block.next;
    }
    return bytes;
  }

  private async blockAt(start: number): Promise<Block | undefined> {
    const known = this.blocks.get(start);
    if (known) return known;
    const bytes = this.compressed.subarray(0, await this.file.readAt(this.compressed, start));
    const view = viewOf(bytes);
    const size = blockSizeAt(view, 0);
    if (size <= 0 || size > bytes.length || inflatedSizeOf(view, size) > LARGEST_BLOCK) return undefined;
    const contents = new ByteBuilder(Buffer.allocUnsafeSlow(inflatedSizeOf(view, size)));
    try {
      inflateBlocks(bytes.subarray(0, size), contents, this.file.name, start);
    } catch (error) {
      if (error instanceof MergeBamError && error.code === 'CORRUPT_BLOCK') return undefined;
      throw error;
    }
    const block = { contents: contents.contents(), next: start + size };
    if (this.blocks.size === BLOCKS_KEPT) this.blocks.delete([...this.blocks.keys()][0]);
    this.blocks.set(start, block);
    return block;
  }
}
