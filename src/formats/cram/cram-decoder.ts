import { isDeepStrictEqual } from 'node:util';
import { type ByteSource, peek, piecesOf } from '../../base/io/sources/byte-source.js';
import { FileSource } from '../../base/io/sources/file-source.js';
import { PipeSource } from '../../base/io/sources/pipe-source.js';
import { returnBuffer } from '../../base/support/buffer-pool.js';
import { asMergeBamError, type MergeBamError } from '../../base/support/errors.js';
import { encodeSamHeader } from '../header/header-encoding.js';
import { type Header, headerOfLines } from '../header/header-lines.js';
import { EOF_MARKER } from './layout/container.js';
import { ContainerReader } from './layout/container-reader.js';
import { itf8s, uint32 } from './layout/cursor.js';
import { encodeHeaderContainer, type FileStart, readFileStart } from './layout/file-header.js';
import { namePrefixesOf } from './name-prefixes.js';
import { type ContainerRange, readRange } from './query/container-map.js';
import { ContigSources } from './reference/contig-sources.js';
import { peekReferenceStorage, type ReferenceStorage } from './reference/reference-storage.js';
import type { NewNameOf } from './reference/renamed-contigs.js';
import { InputChecker } from './samtools/container-checker.js';
import { type CramOptions, SamtoolsView } from './samtools/samtools-view.js';
import { hiddenGroupWarning } from './series/read-groups.js';
import { cramVersionOf, SIGNATURE_BYTES } from './signature.js';

export interface CramReading extends CramOptions {
  /** Gives only the tags that are stored. Otherwise samtools computes MD and NM for reads that lack them. */
  readonly storedTagsOnly?: boolean;
  /** Set if the reads are going into another CRAM: how that one is asked to store its reference. */
  readonly outputStorage?: ReferenceStorage;
  /** The start of the names of reads that have no name stored. */
  readonly namePrefix?: string;
  /** Set if the run renames contigs. The reference may then have their new names. */
  readonly newNameOf?: NewNameOf;
}

/** Turns a CRAM, or some of its containers, into uncompressed BAM with `samtools view`. */
export class CramDecoder {
  private constructor(
    readonly source: ByteSource,
    private readonly options: CramReading,
    private readonly majorVersion: string | undefined,
    /** Undefined for CRAM 1 and 4, which only samtools can read. */
    readonly start: FileStart | undefined,
    /** Known only if `outputStorage` is set, and only for a file of version 3 that starts with aligned reads. */
    readonly storage: ReferenceStorage | undefined,
  ) {}

  /** Reads the header. That needs neither samtools nor the reference. */
  static async open(source: ByteSource, options: CramReading): Promise<CramDecoder> {
    const major = cramVersionOf(await peek(source, SIGNATURE_BYTES))?.[0];
    const hasCrcs = major === '3';
    const start = hasCrcs || major === '2' ? await readFileStart(source, { hasCrcs }) : undefined;
    const warning = start && hiddenGroupWarning(start.header, source.name);
    if (warning) options.warn?.(warning);
    const storage = options.outputStorage && (hasCrcs ? await peekReferenceStorage(source) : undefined);
    return new CramDecoder(source, options, major, start, storage);
  }

  /** The source, if single containers can be read from it. */
  get file(): FileSource | undefined {
    return this.majorVersion === '3' && this.source instanceof FileSource ? this.source : undefined;
  }

  /** Starts samtools on the rest of the source, or on some `containers` of `file`. Closing the result stops it. */
  async decode(containers?: readonly ContainerRange[]): Promise<ByteSource> {
    const { source, options } = this;
    const { reference, signal, namePrefix = namePrefixesOf([source.name])[0] } = options;
    const header = this.start?.header ?? headerOfLines([], source.name);
    const contigs = await new ContigSources(source.name, header, reference).search(signal, options.newNameOf);
    const settings = [`name_prefix=${namePrefix}`, ...(this.computesTags(contigs) ? [] : ['decode_md=0'])];
    const args = ['-u', ...settings.flatMap((setting) => ['--input-fmt-option', setting])];
    const view = await SamtoolsView.start(args, 'read', contigs, options);

    let readFailure: MergeBamError | undefined;
    const pieces = this.piecesFor(view, containers);
    void view.samtools.feed(
      (async function* () {
        try {
          yield* pieces;
        } catch (error) {
          throw (readFailure = asMergeBamError(error));
        }
      })(),
    );
    return new PipeSource(source.name, view.samtools.child.stdout, {
      ...view.pipeOptions,
      confirmEnd: () => (readFailure ? Promise.reject(readFailure) : view.succeed()),
      release: () => view.stop(),
    });
  }

  /**
   * What samtools shows for a read must not change on its way into another CRAM. MD and NM can be left out only if
   * both files use the external reference, from which samtools computes the same values again.
   */
  private computesTags(contigs: ContigSources): boolean {
    const { storedTagsOnly, outputStorage } = this.options;
    return !storedTagsOnly && !(this.storage === 'external' && outputStorage === 'external' && contigs.canStateEveryM5);
  }

  /** The input of samtools. Each piece is valid until the next one is asked for. */
  private async *piecesFor(
    view: SamtoolsView,
    containers?: readonly ContainerRange[],
  ): AsyncGenerator<Uint8Array, void> {
    const { source, start, options } = this;
    if (!start) {
      options.warn?.(`The reference for ${source.name} is not checked, because the file is not CRAM 2 or 3.`);
      yield* piecesOf(source);
      return;
    }
    const { header } = view.reference;
    const encode = this.majorVersion === '3' ? encodeHeaderContainer : encodeVersion2Header;
    if (isDeepStrictEqual(header.lines, start.header.lines)) yield start.bytes;
    else yield Buffer.concat([start.definition, encode(header, source.name)]);
    if (this.majorVersion === '3') return yield* this.checkedContainers(view, containers);
    // We cannot look into the containers of version 2, so every contig is checked first.
    view.check.add();
    await view.confirmReference();
    yield* piecesOf(source);
  }

  /** The EOF marker is passed on only when the reference has passed its check. */
  private async *checkedContainers(
    view: SamtoolsView,
    containers?: readonly ContainerRange[],
  ): AsyncGenerator<Uint8Array, void> {
    const { cramIndex, warn } = this.options;
    const checker = new InputChecker(view.check, cramIndex, warn);
    const { file } = this;
    const reader = new ContainerReader(this.source);
    if (containers && file) {
      for (const range of containers) {
        const bytes = await readRange(file, range);
        await checker.checkRun({ bytes, offset: range.offset });
        yield bytes;
      }
    } else {
      for (let run; (run = await reader.next());) {
        await checker.checkRun(run);
        yield run.bytes;
        returnBuffer(run.bytes);
      }
    }
    await view.confirmReference();
    if (containers ?? reader.isAtMarker) yield EOF_MARKER;
  }
}

/** A container with one uncompressed block. Version 2 has the same fields as version 3, but no CRCs. */
function encodeVersion2Header(header: Header, file: string): Uint8Array {
  const text = encodeSamHeader(header, file);
  const size = 4 + text.length;
  const block = Buffer.concat([itf8s([0, 0, 0, size, size]), uint32(text.length), text]);
  const [noRecords, oneBlock, oneLandmark] = [[0, 0, 0, 0, 0, 0], [1], [1, 0]];
  return Buffer.concat([uint32(block.length), itf8s([...noRecords, ...oneBlock, ...oneLandmark]), block]);
}
