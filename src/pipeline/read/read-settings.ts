import type { Selection } from '../../formats/indexes/selection.js';
import type { ErrorCode } from '../../base/support/errors.js';
import type { Order } from '../../formats/bam/record-order.js';
import type { SharedReferences } from '../../formats/header/references.js';
import type { GroupSelection } from '../regroup/select-groups.js';
import type { TagEdits } from '../regroup/tag-edits.js';
import type { Input } from '../input/input.js';
import type { Neighbours } from './order-check.js';
import type { SplitShare } from './split-keys.js';
import type { ByteString } from '../../base/support/bytes.js';
import { addLibraries, type Ordering } from '../../formats/order/ordering.js';
import type { SummarySettings } from '../summaries/summaries.js';
import type { LostNames } from './lost-names.js';

/** What to do with an input's records as they are read. Plain data, sent with every chunk. */
export interface ReadSettings {
  /** The order that the records are checked for. */
  readonly order: Order;
  /** The LB of each read group. It is given where the run has template-coordinate order, which also needs MC tags. */
  readonly libraries?: ReadonlyMap<ByteString, ByteString>;
  /** Records that are out of order are noted, and do not cause an error. */
  readonly toleratesDisorder?: boolean;
  /** Lets a mate's contig be one that the header lacks. */
  readonly foreignMates?: boolean;
  /** The output's ID for each of the input's contigs. Order and selection go by the output's. */
  readonly referenceMap?: Int32Array;
  /** Given if the map drops contigs: the file that lists those of the output. */
  readonly contigSource?: string;
  /** Asks for the tags that keep one of these names. */
  readonly lostNames?: LostNames;
  /** Asks which of these tags the reads have. */
  readonly soughtTags?: readonly number[];
  readonly correctsBins?: boolean;
  readonly selection?: Selection;
  readonly groupSelection?: GroupSelection;
  /** For a split: a read that ends up without a read group is refused. */
  readonly needsGroups?: boolean;
  /** For verifying an output of a split: any other read is refused. */
  readonly share?: SplitShare;
  /** Asks for the cell barcodes in the chunks that start within this many bytes of the start of the file. */
  readonly barcodeSampleBytes?: number;
  /** Asks for the duplicate flags of each read group, or also for its index barcodes. */
  readonly surveys?: 'marks' | 'marks and barcodes';
  /** Asks for the content checksum, without these tags. */
  readonly checksumWithout?: readonly number[];
  /** Asks for the fingerprints that verification compares. These are the tags that the run changes. */
  readonly fingerprintWithout?: readonly number[];
  /** The fingerprints are those of the records as a CRAM output will give them back. */
  readonly expectsCramChanges?: boolean;
  /** Asks for a sample of the reads, of this size for the whole input. */
  readonly sampleCapacity?: number;
  /** Given only where it changes a tag. */
  readonly tagEdits?: TagEdits;
  /** For a pass that writes nothing: the new read groups are counted, and a batch has its rows but no records. */
  readonly onlyCounts?: boolean;
  /** With `onlyCounts`: a batch has the summaries of its records, for the first pass of duplicate marking. */
  readonly summaries?: SummarySettings;
  /** The 0x400 flag is cleared before the records are counted. Unless `onlyCounts` is set, DT tags are removed too. */
  readonly clearsMarks?: boolean;
  /** Keeps unchanged records' compressed blocks with them: always, or only while the input is read far ahead. */
  readonly keepsBlocks?: boolean | 'when ahead';
}

/** The settings for a pass that only looks for read groups, and so needs no fingerprint and no samples. */
export function onlyCounting(settings: ReadSettings): ReadSettings {
  return {
    ...settings,
    onlyCounts: true,
    fingerprintWithout: undefined,
    sampleCapacity: undefined,
    barcodeSampleBytes: 0,
    lostNames: undefined,
    surveys: undefined,
    clearsMarks: false,
    keepsBlocks: false,
  };
}

/** The settings, with the facts about the input that another thread needs to decode its chunks. */
export interface Decoding extends ReadSettings {
  readonly file: string;
  readonly referenceCount: number;
  /** Present where the input is SAM, whose lines name their contigs. */
  readonly samContigs: SharedReferences | undefined;
}

export function decodingOf({ name: file, format, references }: Input, readSettings: ReadSettings): Decoding {
  return {
    ...readSettings,
    file,
    referenceCount: references.count,
    samContigs: format === 'sam' ? references.shared : undefined,
  };
}

/** `foundLines` are @RG lines that have been made from the reads, and that the header does not have yet. */
export function orderingOf({ order, libraries }: ReadSettings, foundLines: Iterable<ByteString>): Ordering {
  return { order, libraries: libraries && addLibraries(new Map(libraries), foundLines) };
}

/** A record that cannot be taken. Only the reader knows how many came before its chunk. */
export interface Fault {
  readonly code: ErrorCode;
  readonly cause: string;
  /** Its number within the chunk, from 0. */
  readonly index: number;
  readonly readName?: string;
  /** The input's own ID of a contig whose name completes the cause. */
  readonly contig?: number;
  /** What to do about it, where the code alone does not tell. */
  readonly remedy?: string;
  /** For a record out of order: the one before it, and itself. */
  readonly disorder?: Neighbours;
}
