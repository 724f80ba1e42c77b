import { resolve } from 'node:path';
import { type ByteString, fromByteString, toByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { fewOf } from '../../base/support/wording.js';
import { md5sOfContigs } from '../../formats/cram/reference/contig-md5.js';
import { localPathOf } from '../../formats/cram/reference/contig-sources.js';
import { fastaIndexOf, type IndexedFasta } from '../../formats/cram/reference/fasta-index.js';
import type { NewNameOf } from '../../formats/cram/reference/renamed-contigs.js';
import { fieldOf, type Header, lineType, withField, linesOfType } from '../../formats/header/header-lines.js';
import type { References } from '../../formats/header/references.js';
import { quoteBytes } from './line-comparison.js';

export interface LocationSearch {
  /** Only for a CRAM output is it worth reading a FASTA file to find out whether a UR is still true. */
  readonly readsFastas: boolean;
  /** A FASTA file that becomes the UR of the contigs that it has. */
  readonly reference?: string;
  readonly signal?: AbortSignal;
}

/**
 * Keeps the UR fields true when contigs are renamed. samtools looks a contig up in that file by its name, so after a
 * change of names it would find nothing, or the sequence of another contig.
 */
export class ContigLocations {
  /** The URs that change, by the contig's name in the output. */
  private readonly changes = new Map<ByteString, ByteString | undefined>();

  private readonly newNames = new Set<ByteString>();
  /** The names that contigs have given up, with the lengths of those contigs. */
  private readonly oldNames = new Map<ByteString, Set<number>>();

  /** `lists` has the contigs of the inputs, under their old names. */
  constructor(lists: Iterable<References>, newNameOf: NewNameOf) {
    for (const references of lists) {
      references.lengths.forEach((length, id) => {
        const name = references.nameOf(id);
        if (newNameOf(name) === name) return;
        this.newNames.add(newNameOf(name));
        this.oldNames.set(name, (this.oldNames.get(name) ?? new Set<number>()).add(length));
      });
    }
  }

  /** Chooses the URs for the output's `header`. Returns a message if some contigs are left without one. */
  async choose(header: Header, { readsFastas, reference, signal }: LocationSearch): Promise<string | undefined> {
    if (this.newNames.size === 0) return undefined;
    const lines = linesOfType(header, 'SQ');
    const inReference = reference === undefined ? new Set() : await this.foundInReference(reference, lines, signal);
    const linesByUr = new Map<ByteString, ByteString[]>();
    for (const line of lines) {
      const ur = fieldOf(line, 'UR');
      if (ur !== undefined && !linesByUr.get(ur)?.push(line)) linesByUr.set(ur, [line]);
    }
    const stale = new Set<ByteString>();
    for (const [ur, users] of linesByUr) {
      const renamed = users.filter((line) => this.newNames.has(nameIn(line)));
      const fasta = readsFastas && renamed.length > 0 ? await fastaAt(ur, signal) : undefined;
      const found = fasta ? await this.foundIn(fasta, renamed, signal) : new Set();
      const lost = renamed.filter((line) => !found.has(line));
      // Once samtools has opened the UR of one contig, it takes all the others that it finds there too.
      const misleads = lost.some((line) => this.oldNames.has(nameIn(line)));
      for (const line of misleads ? users : lost) if (!inReference.has(line)) stale.add(line);
    }
    for (const line of lines) {
      if (inReference.has(line)) this.changes.set(nameIn(line), toByteString(resolve(reference ?? '')));
      else if (stale.has(line)) this.changes.set(nameIn(line), undefined);
    }
    if (stale.size === 0) return undefined;
    const names = fewOf([...stale].map((line) => quoteBytes(nameIn(line))));
    return `The UR field of ${names} is removed, because it names a FASTA file with the old contig names.`;
  }

  applyTo(header: Header): Header {
    if (this.changes.size === 0) return header;
    const located = (line: ByteString): ByteString =>
      lineType(line) === 'SQ' && this.changes.has(nameIn(line))
        ? withField(line, 'UR', this.changes.get(nameIn(line)))
        : line;
    return { ...header, lines: header.lines.map(located) };
  }

  /** Refuses a FASTA file in which a new name may belong to another contig. */
  private async foundInReference(
    path: string,
    lines: readonly ByteString[],
    signal?: AbortSignal,
  ): Promise<Set<ByteString>> {
    const fasta = { path, index: await fastaIndexOf(path, signal) };
    const found = await this.foundIn(fasta, lines, signal);
    const isDoubtful = (name: ByteString): boolean => this.oldNames.has(name) && fasta.index.contigs.has(name);
    const doubtful = lines.find((line) => !found.has(line) && isDoubtful(nameIn(line)));
    if (doubtful === undefined) return found;
    const name = quoteBytes(nameIn(doubtful));
    const isUndecided = fieldOf(doubtful, 'M5') === undefined && hasLengthIn(fasta, doubtful);
    throw new MergeBamError(
      'HEADER_CONFLICT',
      isUndecided
        ? `The contig that is renamed to ${name} has no M5, and the contig that had this name is equally long, so nothing shows ` +
            `whether ${path} has the old or the new names. Leave out --reference, and give the FASTA file with the new names whenever you read the output.`
        : `In ${path}, ${name} is not the sequence of the contig that is renamed to ${name}, so reads would get the wrong bases. ` +
            'For a CRAM output, --reference must name a FASTA file with the new names.',
    );
  }

  /** The @SQ lines whose sequence the file has under their name. Without an M5, the length must leave no doubt. */
  private async foundIn(
    fasta: IndexedFasta,
    lines: readonly ByteString[],
    signal?: AbortSignal,
  ): Promise<Set<ByteString>> {
    const fitting = lines.filter((line) => hasLengthIn(fasta, line));
    const md5s = await md5sOfContigs(fasta, fitting.filter((line) => fieldOf(line, 'M5')).map(nameIn), signal);
    return new Set(
      fitting.filter((line) => {
        const m5 = fieldOf(line, 'M5')?.toLowerCase();
        return m5 ? md5s.get(nameIn(line)) === m5 : !this.oldNames.get(nameIn(line))?.has(Number(fieldOf(line, 'LN')));
      }),
    );
  }
}

function nameIn(line: ByteString): ByteString {
  return fieldOf(line, 'SN') ?? '';
}

function hasLengthIn({ index }: IndexedFasta, line: ByteString): boolean {
  return index.contigs.get(nameIn(line))?.length === Number(fieldOf(line, 'LN'));
}

/** Undefined unless the UR names a local FASTA file that can be read. */
async function fastaAt(ur: ByteString, signal?: AbortSignal): Promise<IndexedFasta | undefined> {
  const path = localPathOf(fromByteString(ur));
  return path === undefined
    ? undefined
    : fastaIndexOf(path, signal).then(
        (index) => ({ path, index }),
        () => undefined,
      );
}
