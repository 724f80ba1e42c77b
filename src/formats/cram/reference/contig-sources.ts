import { resolve } from 'node:path';
import { isRegularFile } from '../../../base/io/paths.js';
import { type ByteString, fromByteString } from '../../../base/support/bytes.js';
import { asMergeBamError, MergeBamError, orNothing } from '../../../base/support/errors.js';
import { quote } from '../../../base/support/wording.js';
import { fieldOf, type Header, linesOfType } from '../../header/header-lines.js';
import { fastaIndexOf, type IndexedFasta } from './fasta-index.js';
import { ReferenceCache } from './reference-cache.js';
import { findRenamedContigs, type NewNameOf, UNDECIDED } from './renamed-contigs.js';

export interface FastaSource extends IndexedFasta {
  /** `option` is --reference. */
  readonly kind: 'option' | 'UR';
  /** For the log. */
  readonly label: string;
}

interface CacheSource {
  readonly kind: 'cache';
  readonly path: string;
  readonly label: string;
}

/** The file that a contig's bases come from. */
export type ContigSource = FastaSource | CacheSource;

/** What samtools is to do with a CRAM file. */
export type CramAction = 'read' | 'write';

export const USE_THE_ALIGNED_FASTA = 'Use --reference to name the FASTA file that the reads were aligned to.';

/** A contig's bases are needed, and none of the places that are searched has them. */
export class MissingReference extends MergeBamError {
  constructor(message: string) {
    // Earlier releases left this failure to samtools, and scripts may test for that code.
    super('SAMTOOLS_FAILED', message);
  }
}

/**
 * The one place that decides where each contig of a header comes from: --reference, then the local folders of
 * REF_CACHE and REF_PATH, then the contig's own UR. The first place that has the contig is used, even if it is wrong.
 */
export class ContigSources {
  /** The @SQ lines, by contig number. */
  readonly lines: readonly ByteString[];
  /** By contig number. Undefined for a contig that was not found. */
  readonly sources: (ContigSource | undefined)[] = [];
  /** The FASTA file of --reference. */
  given: FastaSource | undefined;
  /** Why a contig's UR cannot be used. This matters only if the contig turns out to have reads. */
  private readonly urFailures = new Map<number, MergeBamError>();
  private readonly urFastas = new Map<ByteString, FastaSource | MergeBamError | undefined>();
  /** By contig number, if the run renames contigs: their names in --reference. */
  private namesInReference: Awaited<ReturnType<typeof findRenamedContigs>> | undefined;

  /** `file` is the CRAM that is being read or written. Until `search` is called, no contig has a source. */
  constructor(
    readonly file: string,
    readonly header: Header,
    readonly reference: string | undefined,
  ) {
    this.lines = linesOfType(header, 'SQ');
  }

  /** With `newNameOf`, --reference may have the old or the new names. A UR is part of the header, so it has the old ones. */
  async search(signal: AbortSignal | undefined, newNameOf?: NewNameOf): Promise<this> {
    const given = this.reference === undefined ? undefined : await openFasta('option', this.reference, signal);
    this.given = given;
    if (given && newNameOf) this.namesInReference = await findRenamedContigs(given, this.header, newNameOf, signal);
    const cache = new ReferenceCache();
    for (const [contig, line] of this.lines.entries()) {
      const m5 = fieldOf(line, 'M5');
      const name = this.namesInReference ? this.namesInReference[contig] : this.header.references.nameOf(contig);
      // Its UR is no way out, because the names may have been changed in that very file.
      if (name === UNDECIDED) continue;
      if (given && name !== undefined && this.isIn(given, contig, name)) this.sources[contig] = given;
      else this.sources[contig] = (m5 ? inCache(cache, m5) : undefined) ?? (await this.findByUr(contig, signal));
    }
    return this;
  }

  /** The name that the contig has in the FASTA file that it comes from. */
  nameInSource(contig: number): ByteString {
    const name = this.sources[contig]?.kind === 'option' ? this.namesInReference?.[contig] : undefined;
    return typeof name === 'string' ? name : this.header.references.nameOf(contig);
  }

  get foundAll(): boolean {
    return this.lines.every((_, contig) => this.sources[contig]);
  }

  /** samtools can write a CRAM against an external reference only if it can state an M5 for every contig. */
  get canStateEveryM5(): boolean {
    return this.lines.every((line, contig) => this.sources[contig] ?? fieldOf(line, 'M5'));
  }

  /** The error for reads that need a contig that was not found. */
  missing(contig: number, action: CramAction): MergeBamError {
    if (this.namesInReference?.[contig] === UNDECIDED) {
      return new MergeBamError(
        'HEADER_CONFLICT',
        `Cannot ${action} ${this.file}: contig ${this.nameOf(contig)} has no M5, and its length does not show whether ` +
          `${this.reference} has it under its old or its new name, so reads could get the wrong bases. First convert the ` +
          'file to BAM without --renameContigs, using the FASTA file with the old names. Then rename the contigs of that BAM file.',
      );
    }
    const [m5, ur] = ['M5', 'UR'].map((tag) => fieldOf(this.lines[contig], tag));
    const places = [
      this.reference === undefined ? '--reference was not given' : `${this.reference} does not contain it`,
      m5 ? `no local folder of REF_CACHE or REF_PATH has its M5 ${quote(m5)}` : 'its @SQ line has no M5',
      ur ? `its UR ${quote(fromByteString(ur))} is not a local FASTA file that contains it` : 'it has no UR',
    ];
    const urFailure = this.urFailures.get(contig);
    if (urFailure && urFailure.code !== 'SAMTOOLS_FAILED') return urFailure;
    return new MissingReference(
      `Cannot ${action} ${this.file}: the reference sequence of contig ${this.nameOf(contig)} was not found: ` +
        `${places[0]}, ${places[1]}, and ${places[2]}. ${urFailure ? `${urFailure.message} ` : ''}${USE_THE_ALIGNED_FASTA}`,
    );
  }

  nameOf(contig: number): string {
    return quote(this.header.references.label(contig));
  }

  /** A contig of another length is from another build. Without an M5, nothing else would notice that. */
  private isIn({ index, path }: FastaSource, contig: number, name: ByteString): boolean {
    const { references } = this.header;
    const found = index.contigs.get(name);
    if (!found || found.length === references.lengths[contig]) return found !== undefined;
    throw new MergeBamError(
      'HEADER_CONFLICT',
      `${this.file}: contig ${this.nameOf(contig)} has ${references.lengths[contig]} bases in the header, but ` +
        `${found.length} in ${path}. ${USE_THE_ALIGNED_FASTA}`,
    );
  }

  private async findByUr(contig: number, signal: AbortSignal | undefined): Promise<FastaSource | undefined> {
    const ur = fieldOf(this.lines[contig], 'UR');
    if (!ur) return undefined;
    if (!this.urFastas.has(ur)) {
      const path = localPathOf(fromByteString(ur));
      this.urFastas.set(
        ur,
        path === undefined ? undefined : await openFasta('UR', path, signal).catch(asMergeBamError),
      );
    }
    try {
      const fasta = this.urFastas.get(ur);
      if (fasta instanceof MergeBamError) throw fasta;
      return fasta && this.isIn(fasta, contig, this.header.references.nameOf(contig)) ? fasta : undefined;
    } catch (error) {
      this.urFailures.set(contig, asMergeBamError(error));
      return undefined;
    }
  }
}

async function openFasta(kind: FastaSource['kind'], path: string, signal?: AbortSignal): Promise<FastaSource> {
  const label = `${path} (${kind === 'UR' ? 'UR in the header' : '--reference'})`;
  return { kind, path, label, index: await fastaIndexOf(path, signal) };
}

function inCache(cache: ReferenceCache, m5: string): CacheSource | undefined {
  const found = cache.find(m5);
  return found && { kind: 'cache', path: found.path, label: `${found.folder.pattern} (${found.folder.origin})` };
}

/** samtools writes UR as a plain path, and Picard as a file: URI with percent escapes. */
export function localPathOf(ur: string): string | undefined {
  const path = ur.replace(/^file:(\/\/(localhost)?(?=\/))?/, '');
  const found = [path, orNothing(() => decodeURIComponent(path)) ?? path].find(isRegularFile);
  return found && resolve(found);
}
