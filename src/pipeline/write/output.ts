import type { Hash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import type { Writable } from 'node:stream';
import type { Level } from '../../formats/deflate/codec.js';
import { IndexBuilder } from '../../formats/indexes/index-builder.js';
import { type IndexFormat, indexPathsOf, LONGEST_BAI_CONTIG } from '../../formats/indexes/index-format.js';
import { type ByteSink, StreamSink } from '../../base/io/sinks/byte-sink.js';
import { MeteredSink } from '../../base/io/sinks/metered-sink.js';
import { identityOf, isWrittenThrough, realTarget } from '../../base/io/paths.js';
import { StagedFile, type Transaction, writeWhole } from '../../base/io/sinks/staged-file.js';
import { fileError } from '../../base/support/errors.js';
import type { Header } from '../../formats/header/header-lines.js';
import { replaceStart } from './replace-start.js';
import { BatchWriter } from './batch-writer.js';
import type { CramOptions } from '../../formats/cram/samtools-bridge.js';
import type { OutputFormat } from './output-format.js';
import type { EncodePool } from './encode-chunk.js';

export interface OutputSettings extends CramOptions {
  readonly format: OutputFormat;
  readonly level?: Level;
  /** BAI gives way to CSI where a contig is too long for it. */
  readonly index?: IndexFormat;
  /** The index may yet be dropped, so its file is opened last. */
  readonly isIndexOptional?: boolean;
  readonly md5?: boolean;
}

/** A file beside the output, and what goes into it. */
interface Companion<Maker> {
  readonly path: string;
  open(): Promise<ByteSink>;
  maker: Maker;
}

/** Opening the file early shows a name that cannot be written before the work, and not after it. */
async function companion<Maker>(
  path: string,
  maker: Maker,
  transaction: Transaction,
  opensLast = false,
): Promise<Companion<Maker>> {
  const early = opensLast ? undefined : await transaction.open(path);
  return { path, maker, open: async () => early ?? transaction.open(path) };
}

async function newMd5(): Promise<Hash> {
  return (await import('node:crypto')).createHash('md5');
}

/** The files that describe the file at `path`, and are wrong once it is replaced. */
export function companionPathsOf(path: string): string[] {
  return isWrittenThrough(path) ? [] : [...indexPathsOf(path), `${path}.md5`];
}

/** A SAM, BAM or CRAM output with its index and checksum file, as part of a transaction. */
export class Output {
  md5: string | undefined;

  private constructor(
    readonly writer: BatchWriter,
    private readonly destination: ByteSink,
    private readonly meter: MeteredSink,
    private index: Companion<IndexBuilder> | undefined,
    private readonly checksum: Companion<Hash> | undefined,
    private readonly signal: AbortSignal | undefined,
  ) {}

  static async open(
    target: string | Writable,
    header: Header,
    settings: OutputSettings,
    pool: EncodePool,
    transaction: Transaction,
  ): Promise<Output> {
    const { format, level } = settings;
    const destination =
      typeof target === 'string'
        ? await transaction.open(target)
        : transaction.adopt(new StreamSink('the stream', target, settings.signal));
    const needsCsi = header.references.lengths.some((length) => length > LONGEST_BAI_CONTIG);
    const indexFormat = settings.index && (needsCsi ? 'csi' : settings.index);
    const { name } = destination;
    const index =
      indexFormat &&
      (await companion(
        `${name}.${indexFormat}`,
        new IndexBuilder(indexFormat, header.references),
        transaction,
        settings.isIndexOptional,
      ));
    const checksum = settings.md5 ? await companion(`${name}.md5`, await newMd5(), transaction) : undefined;
    const meter = new MeteredSink(destination, checksum?.maker);
    const sink =
      format === 'cram'
        ? transaction.adopt(
            await (
              await import('../../formats/cram/samtools-bridge.js')
            ).encodeCram(meter, { ...settings, threads: pool.size }),
          )
        : meter;
    const encoding =
      format === 'ubam' || format === 'cram' ? ({ format: 'bam', level: 0 } as const) : { format, level };
    return new Output(
      new BatchWriter(sink, header, encoding, pool, index?.maker),
      destination,
      meter,
      index,
      checksum,
      settings.signal,
    );
  }

  get size(): number {
    return this.meter.size;
  }

  get indexPath(): string | undefined {
    return this.index?.path;
  }

  /** For an optional index, once records are out of order. Tells whether there still was one. */
  dropIndex(): boolean {
    const hadIndex = this.index !== undefined;
    this.index = this.writer.index = undefined;
    return hadIndex;
  }

  /** Where the finished output can be read before it is committed. */
  get stagedPath(): string | undefined {
    return this.destination instanceof StagedFile ? this.destination.temporaryPath : undefined;
  }

  /** The indexes and checksum files of the file that this one replaces. */
  obsoletePaths(): string[] {
    if (!(this.destination instanceof StagedFile)) return [];
    const paths = [this.destination.name, this.destination.target].flatMap(companionPathsOf);
    const own = identityOf(this.destination.target, 1);
    // x.bai may be the index of x.bam, and not of an output named x.
    const servesAnother = (path: string): boolean => {
      const bam = path.replace(/\.(bai|csi)$/, '.bam');
      return bam !== path && existsSync(bam) && identityOf(bam, 1) !== own;
    };
    const obsolete = paths.filter((path) => existsSync(path) && !servesAnother(path));
    return [...new Map(obsolete.map((path) => [realTarget(path), path])).values()];
  }

  /** Puts everything on disk, ready for the commit. A SAM or BAM file may get `trueHeader` in place of its own. */
  async finish(trueHeader?: Header): Promise<void> {
    const { writer, index, checksum } = this;
    const start = trueHeader && writer.encodeHeader(trueHeader);
    await writer.finish(start && (() => this.replaceHeader(start)));
    const moved = start ? start.length - writer.headerBytes : 0;
    if (index) await writeWhole(await index.open(), index.maker.finish(writer.offset, moved));
    if (!checksum) return;
    this.md5 = checksum.maker.digest('hex');
    await writeWhole(await checksum.open(), md5sumLine(this.md5, basename(this.destination.name)));
  }

  private async replaceHeader(start: Uint8Array): Promise<void> {
    const { checksum, stagedPath = '' } = this;
    if (checksum) checksum.maker = await newMd5();
    try {
      this.meter.size = await replaceStart(stagedPath, this.writer.headerBytes, start, checksum?.maker, this.signal);
    } catch (error) {
      throw fileError('write', this.destination.name, error);
    }
  }
}

/** md5sum marks a line whose name has escapes with a backslash before it. */
function md5sumLine(digest: string, name: string): string {
  const escaped = name.replaceAll('\\', '\\\\').replaceAll('\n', '\\n');
  return `${escaped === name ? '' : '\\'}${digest}  ${escaped}\n`;
}
