import type { ByteString } from '../../base/support/bytes.js';
import { fieldOf, idOf, lineType } from '../../formats/header/header-lines.js';
import type { RecordBatch } from '../batch/record-batch.js';
import { Summary, wordsOf } from '../summaries/summary-layout.js';
import type { BatchSource } from '../merge/range-merge.js';

/** Reads are duplicates only of reads that have the same LB and the same SM. */
export interface Library {
  readonly sample: ByteString | undefined;
  readonly name: ByteString | undefined;
}

interface NumberedGroup {
  readonly group: number;
  readonly library: number;
}

/** Numbers the read groups and the libraries of the output, as they become known. */
export class Libraries {
  readonly list: Library[] = [];
  private readonly numbers = new Map<ByteString, number>();
  private readonly groups = new Map<ByteString | undefined, NumberedGroup>();
  /** If the header names only one sample, then reads without a sample are not taken for a second one. */
  private readonly onlySample: ByteString | undefined;

  constructor(headerLines: readonly ByteString[]) {
    const lines = headerLines.filter((line) => lineType(line) === 'RG');
    const samples = new Set(lines.flatMap((line) => fieldOf(line, 'SM') || []));
    this.onlySample = samples.size === 1 ? [...samples][0] : undefined;
    this.learn(lines);
  }

  /** Takes @RG lines. A line must come before the first read of its read group. */
  learn(lines: Iterable<ByteString>): void {
    for (const line of lines) this.numbersOf(idOf(line), line);
  }

  /** The number of the library of a read group that has been seen, or of the reads that have none. */
  libraryOf(id: ByteString | undefined): number | undefined {
    return this.groups.get(id)?.library;
  }

  /**
   * A thread numbers only the read groups of its own batch. This gives the summaries of a source the numbers of the
   * whole run. `foundLines` grows as the source finds read groups in its reads.
   */
  renumbering(source: BatchSource, foundLines: ReadonlySet<ByteString> = new Set()): BatchSource {
    let learned = 0;
    const next: BatchSource['next'] = async (ahead) => {
      const batch = await source.next(ahead);
      if (foundLines.size > learned) this.learn(foundLines);
      learned = foundLines.size;
      if (batch) this.renumber(batch);
      return batch;
    };
    return { next, prepare: () => source.prepare?.() };
  }

  private renumber({ bytes, groupIds = [] }: RecordBatch): void {
    const summaries = wordsOf(bytes);
    // A read group that no read has must not add a library.
    const known: (NumberedGroup | undefined)[] = [];
    for (let read = 0; read < summaries.length; read += Summary.Width) {
      const own = summaries[read + Summary.Group];
      const { group, library } = (known[own + 1] ??= this.numbersOf(own < 0 ? undefined : groupIds[own]));
      summaries[read + Summary.Group] = group;
      summaries[read + Summary.Library] = library;
    }
  }

  private numbersOf(id: ByteString | undefined, line = ''): NumberedGroup {
    const { groups, numbers } = this;
    const known = groups.get(id);
    if (known) return known;
    const [sample, name] = [fieldOf(line, 'SM') || this.onlySample, fieldOf(line, 'LB') || undefined];
    const key = [sample, name].join('\t');
    const numbered = { group: groups.size, library: numbers.get(key) ?? this.list.push({ sample, name }) - 1 };
    numbers.set(key, numbered.library);
    groups.set(id, numbered);
    return numbered;
  }
}
