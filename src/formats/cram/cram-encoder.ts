import { isDeepStrictEqual } from 'node:util';
import type { ByteSink } from '../../base/io/sinks/byte-sink.js';
import type { ByteSource } from '../../base/io/sources/byte-source.js';
import { PipeSource } from '../../base/io/sources/pipe-source.js';
import { abortable, inBackground } from '../../base/support/abort.js';
import { returnBuffer } from '../../base/support/buffer-pool.js';
import { asMergeBamError, fileError, MergeBamError } from '../../base/support/errors.js';
import { fewOf } from '../../base/support/wording.js';
import { encodeBamHeader } from '../header/header-encoding.js';
import type { Header } from '../header/header-lines.js';
import { type ChangePolicy, ChangeWatcher } from './change-watcher.js';
import { EOF_MARKER } from './layout/container.js';
import { ContainerReader } from './layout/container-reader.js';
import { encodeHeaderContainer, readFileStart } from './layout/file-header.js';
import { ContigSources, USE_THE_ALIGNED_FASTA } from './reference/contig-sources.js';
import type { ReferenceStorage } from './reference/reference-storage.js';
import { OutputChecker } from './samtools/container-checker.js';
import { type CramOptions, SamtoolsView } from './samtools/samtools-view.js';
import { hiddenGroupWarning } from './series/read-groups.js';

/** `consensus` embeds a reference that samtools builds from the reads. `embedded` does so if a contig is not found. */
export type OutputStorage = ReferenceStorage | 'consensus';

export interface CramWriting extends CramOptions {
  readonly header: Header;
  readonly threads: number;
  readonly level?: number;
  readonly cramVersion?: string;
  /** The default is `external`. A reference can be embedded only if the reads are in coordinate order. */
  readonly referenceStorage?: OutputStorage;
  readonly changePolicy?: ChangePolicy;
}

/** Picard 2 reads no later version, and samtools 1.22 and later would write one by default. */
const DEFAULT_VERSION = '3.0';

const STORAGE_SETTINGS: Record<OutputStorage, string[]> = {
  external: [],
  embedded: ['embed_ref=1'],
  consensus: ['embed_ref=2'],
  none: ['no_ref=1'],
};

/** What samtools 1.16 to 1.24 print, often for every container, when they go on without the sequence of a contig. */
const WITHOUT_REFERENCE =
  /Failed to (populate|load) reference|reference_seqs\.html|embed_ref|non-ref mode|CRAM file will be bigger|No M5 tags present|build ref|open the file [0-9a-f]{32}/;

/** A sink that writes CRAM to `destination`. It takes uncompressed BAM data: the header, and then whole records. */
export async function encodeCram(destination: ByteSink, options: CramWriting): Promise<ByteSink> {
  const { name } = destination;
  const { header, signal } = options;
  const { contigs, storage } = await chooseReference(name, options);
  // Unaligned reads need no reference, and whether all reads are unaligned shows only as they are written.
  const lacksReference = storage === 'external' && options.reference === undefined && !contigs.canStateEveryM5;
  const args = argsFor(lacksReference ? 'none' : storage, options);
  const rewording = { lines: WITHOUT_REFERENCE, warning: withoutReferenceWarning(storage, contigs) };
  const view = await SamtoolsView.start(args, 'write', contigs, { ...options, rewording });
  const { samtools } = view;
  const warning = hiddenGroupWarning(header, name);
  if (warning) options.warn?.(warning);

  const changes = new ChangeWatcher(name, options.changePolicy, options.warn);
  const confirmEnd = (): Promise<void> =>
    view.succeed().catch((error: unknown) => {
      const failure = asMergeBamError(error);
      throw missingContigIn(failure, contigs) ?? changes.explain(failure, header.references);
    });
  const written = new PipeSource(name, samtools.child.stdout, { ...view.pipeOptions, confirmEnd });
  const stop = (): Promise<void> => view.stop().then(() => written.close());
  const checker = new OutputChecker(view.check, options.cramIndex, lacksReference);
  const copied = inBackground(copyChecked(written, destination, view, checker).finally(stop));
  const complete = (): Promise<void> => abortable(copied, signal);
  /** If samtools stops taking input, the cause is found at its output. */
  const feed = (step: Promise<void>): Promise<void> =>
    abortable(step, signal).catch((error: Error) =>
      complete().then(() => Promise.reject(fileError('write', name, error))),
    );

  // samtools gets a header with our URs in place of the one that comes first.
  const ownHeader = inBackground(samtools.write(encodeBamHeader(view.reference.header)));
  let headerBytesLeft = encodeBamHeader(header).length;
  return {
    name,
    write: async (bytes) => {
      const records = bytes.subarray(headerBytesLeft);
      headerBytesLeft -= bytes.length - records.length;
      changes.add(records);
      await feed(records.length > 0 ? samtools.write(records) : ownHeader);
    },
    finish: async () => {
      await feed(samtools.endInput());
      await complete();
      changes.finish();
      await destination.finish();
    },
    abandon: stop,
  };
}

async function chooseReference(
  file: string,
  { header, reference, signal, info, referenceStorage: wanted = 'external' }: CramWriting,
): Promise<{ contigs: ContigSources; storage: OutputStorage }> {
  if (wanted === 'external' || wanted === 'embedded') {
    const contigs = await new ContigSources(file, header, reference).search(signal);
    if (wanted === 'external' || contigs.foundAll) return { contigs, storage: wanted };
  }
  info?.(
    `Reference for ${file}: ${wanted === 'none' ? 'none, so all bases are stored' : 'built from the reads, and embedded'}`,
  );
  return { contigs: new ContigSources(file, header, undefined), storage: wanted === 'none' ? wanted : 'consensus' };
}

function argsFor(storage: OutputStorage, { cramVersion = DEFAULT_VERSION, level, threads }: CramWriting): string[] {
  const settings = [
    `version=${cramVersion}`,
    // Without these, samtools drops the MD and NM tags that it could compute again.
    ...['store_md=1', 'store_nm=1'],
    ...(level === undefined ? [] : [`level=${level}`]),
    ...STORAGE_SETTINGS[storage],
  ];
  return ['-C', `-@${threads > 1 ? threads : 0}`, ...settings.flatMap((setting) => ['--output-fmt-option', setting])];
}

function withoutReferenceWarning(storage: OutputStorage, contigs: ContigSources): string {
  const { file, lines, sources } = contigs;
  if (storage !== 'external')
    return `${file} is larger than usual, because samtools could not embed a reference in every slice.`;
  const missing = [...lines.keys()].filter((contig) => !sources[contig]).map((contig) => contigs.nameOf(contig));
  return (
    `${file} is larger than it need be: the reference sequence of ${fewOf(missing)} was not found, so samtools ` +
    `stored bases in the file itself. ${USE_THE_ALIGNED_FASTA}`
  );
}

/** samtools names a contig that it could not load only by its number, among many other messages. */
function missingContigIn({ message }: MergeBamError, contigs: ContigSources): MergeBamError | undefined {
  const contig = Number(/Failed to (?:load reference #|populate reference for id )(\d+)/.exec(message)?.[1]);
  return contig < contigs.lines.length && !contigs.sources[contig] ? contigs.missing(contig, 'write') : undefined;
}

/** Copies the output of samtools. The EOF marker is written only when the reference has passed its check. */
async function copyChecked(
  written: ByteSource,
  destination: ByteSink,
  view: SamtoolsView,
  checker: OutputChecker,
): Promise<void> {
  const { definition, header, bytes } = await readFileStart(written);
  const restored = view.reference.restore(header);
  const start = isDeepStrictEqual(restored.lines, header.lines)
    ? bytes
    : Buffer.concat([definition, encodeHeaderContainer(restored, destination.name)]);
  await destination.write(start);
  const reader = new ContainerReader(written);
  for (let run; (run = await reader.next());) {
    await checker.checkRun({ bytes: run.bytes, offset: run.offset + start.length - bytes.length });
    await destination.write(run.bytes);
    returnBuffer(run.bytes);
  }
  await view.confirmReference();
  if (reader.isAtMarker) return destination.write(EOF_MARKER);
  const cause = "samtools stopped before the CRAM's EOF marker";
  throw new MergeBamError('SAMTOOLS_FAILED', `Cannot write ${destination.name}: ${cause}. Check how it is installed.`);
}
