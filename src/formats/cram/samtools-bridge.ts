import { resolve } from 'node:path';
import type { ByteSink } from '../../base/io/sinks/byte-sink.js';
import { type ByteSource, peek, piecesOf } from '../../base/io/sources/byte-source.js';
import { statInput } from '../../base/io/sources/open-source.js';
import { PipeSource } from '../../base/io/sources/pipe-source.js';
import { abortable, inBackground } from '../../base/support/abort.js';
import { asMergeBamError, fileError, type MergeBamError } from '../../base/support/errors.js';
import { fieldOf, type Header } from '../header/header-lines.js';
import type { CramIndex } from './cram-index.js';
import { LossWatcher } from './lost-values.js';
import { namePrefixesOf } from './name-prefixes.js';
import { ensureFastaIndex } from './reference/fasta-index.js';
import { sequenceLinesOf } from './reference/reference-check.js';
import { Samtools, type SamtoolsOptions } from './samtools/samtools.js';
import { watched, watchedVersion2 } from './samtools/watched-stream.js';
import { warningAboutGroups } from './series/read-groups.js';
import { cramVersionOf, SIGNATURE_BYTES } from './signature.js';

export interface CramOptions extends SamtoolsOptions {
  /** The FASTA file that CRAM is compressed against. */
  readonly reference?: string;
  /** Gives only the tags that are stored, where samtools would work out MD and NM for every read. */
  readonly storedTagsOnly?: boolean;
  /** Starts the names of reads that have none stored. */
  readonly namePrefix?: string;
  /** Gets the slices as they pass. */
  readonly cramIndex?: CramIndex;
}

export interface CramWriting extends CramOptions {
  readonly header: Header;
  readonly threads: number;
  readonly level?: number;
  readonly cramVersion?: string;
}

const READ_AHEAD = 2 ** 20;
/** Picard 2 reads no later version, and samtools from 1.22 on would write one. */
const USUAL_VERSION = '3.0';

async function startView(args: string[], purpose: string, options: CramOptions): Promise<Samtools> {
  const { reference } = options;
  if (reference !== undefined) {
    statInput(reference);
    await ensureFastaIndex(reference, purpose, options);
  }
  // An absolute path cannot be taken for an option or a URL.
  const referenceArgs = reference === undefined ? [] : ['--reference', resolve(reference)];
  return Samtools.start(['view', '--no-PG', ...args, ...referenceArgs, '-'], purpose, options);
}

/** The uncompressed BAM that a CRAM source stands for. */
export async function decodeCram(source: ByteSource, options: CramOptions): Promise<ByteSource> {
  const {
    reference,
    signal,
    cramIndex: index,
    storedTagsOnly,
    namePrefix = namePrefixesOf([source.name])[0],
  } = options;
  const major = cramVersionOf(await peek(source, SIGNATURE_BYTES))?.[0];
  const settings = [`name_prefix=${namePrefix}`, ...(storedTagsOnly ? ['decode_md=0'] : [])];
  const args = ['-u', ...settings.flatMap((setting) => ['--input-fmt-option', setting])];
  const samtools = await startView(args, `read ${source.name}`, options);
  const onUnprovable = (): void =>
    options.warn?.(
      `${source.name} has no checksum of the reference for some of its reads, so a wrong FASTA would change their ` +
        'bases unseen. Check that the reference is the FASTA that the file was written with.',
    );
  let readFailure: MergeBamError | undefined;
  async function* cram(): AsyncGenerator<Uint8Array> {
    try {
      if (major === '3') yield* watched(source, { reference, index, signal, onUnprovable });
      else yield* major === '2' ? watchedVersion2(source, { reference, signal }) : piecesOf(source);
    } catch (error) {
      throw (readFailure = asMergeBamError(error));
    }
  }
  void samtools.feed(cram());
  return new PipeSource(source.name, samtools.child.stdout, {
    signal,
    readAhead: READ_AHEAD,
    confirmEnd: () => (readFailure ? Promise.reject(readFailure) : samtools.succeed()),
    release: () => samtools.stop().then(() => source.close()),
  });
}

/** A sink that writes CRAM to `destination`. It takes BAM without its blocks: the header, and then whole records. */
export async function encodeCram(destination: ByteSink, options: CramWriting): Promise<ByteSink> {
  const { header, reference, cramIndex: index, level, signal, cramVersion = USUAL_VERSION } = options;
  // With an M5 for every contig, samtools can find the reference in a local cache, or by the header's UR.
  const lacksReference = reference === undefined && sequenceLinesOf(header).some((line) => !fieldOf(line, 'M5'));
  const settings = [
    `version=${cramVersion}`,
    // Without these, samtools drops MD and NM tags that it could work out again.
    ...['store_md=1', 'store_nm=1'],
    ...(level === undefined ? [] : [`level=${level}`]),
    ...(lacksReference ? ['no_ref=1'] : []),
  ];
  const args = [
    '-C',
    `-@${options.threads > 1 ? options.threads : 0}`,
    ...settings.flatMap((setting) => ['--output-fmt-option', setting]),
  ];
  const samtools = await startView(args, `write ${destination.name}`, options);
  const warning = warningAboutGroups(header, destination.name);
  if (warning) options.warn?.(warning);

  const losses = new LossWatcher(destination.name, options.warn);
  const confirmEnd = (): Promise<void> =>
    samtools.succeed().catch((error: unknown) => Promise.reject(losses.explain(asMergeBamError(error))));
  const written = new PipeSource(destination.name, samtools.child.stdout, {
    signal,
    readAhead: READ_AHEAD,
    confirmEnd,
  });
  const stop = (): Promise<void> => samtools.stop().then(() => written.close());
  async function copy(): Promise<void> {
    try {
      for await (const piece of watched(written, { header, reference, index, signal, lacksReference })) {
        await destination.write(piece);
      }
    } finally {
      await stop();
    }
  }
  const copied = inBackground(copy());
  const complete = (): Promise<void> => abortable(copied, signal);
  /** A failure further on is the cause of one in feeding samtools. */
  const feed = (step: Promise<void>): Promise<void> =>
    abortable(step, signal).catch((error: Error) =>
      complete().then(() => Promise.reject(fileError('write', destination.name, error))),
    );
  let hasHeader = false;
  return {
    name: destination.name,
    write: (bytes) => {
      if (hasHeader) losses.add(bytes);
      hasHeader = true;
      return feed(samtools.write(bytes));
    },
    finish: () =>
      feed(samtools.endInput())
        .then(complete)
        .then(() => destination.finish()),
    abandon: stop,
  };
}
