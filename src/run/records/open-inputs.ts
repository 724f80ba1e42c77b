import type { NaturalOrder } from '../../formats/bam/natural-order.js';
import { keyOfTag, type TagKey } from '../../formats/bam/tag-layout.js';
import type { Region } from '../../formats/indexes/regions.js';
import type { NaturalOrderHints } from '../../pipeline/merge/merge-order.js';
import { BatchReader } from '../../pipeline/read/batch-reader.js';
import { onlyCounting, type ReadSettings } from '../../pipeline/read/read-settings.js';
import type { Input } from '../../pipeline/input/input.js';
import { idTagsChangedBy, tagsChangedBy } from '../../pipeline/regroup/tag-edits.js';
import { isText } from '../../pipeline/write/output-format.js';
import { regionsOf, selectRecords } from '../inputs/input-selection.js';
import { InputSet } from '../inputs/input-set.js';
import { NO_READ_FACTS, OutputHeader } from '../inputs/output-header.js';
import { needsIndex } from '../options/output-spec.js';
import { cutShard } from '../shards/shard-cut.js';
import type { RunResources, MergeSpec } from '../steps/plan.js';
import type { RunContext } from '../steps/run-context.js';
import { naturalOrderHintsOf, naturalOrderSuggestedBy } from './natural-order-hints.js';
import { type CramSettings, cramSettingsFor } from './cram-settings.js';
import type { ByteString } from '../../base/support/bytes.js';
import type { References } from '../../formats/header/references.js';
import { addLibraries } from '../../formats/order/ordering.js';
import { sampleCapacityFor } from '../../pipeline/batch/read-sample.js';
import { DROPPED } from '../../pipeline/read/dropped-contigs.js';

/** For all inputs together. The first reads of a single-cell library already have nearly all its cells. */
const BARCODE_SAMPLE_BYTES = 32 * 2 ** 20;

/** The inputs of a run, each at its first wanted record, and with their headers merged. */
export interface OpenInputs {
  readonly header: OutputHeader;
  readonly inputs: readonly Input[];
  /** The records have to be sorted, and not only merged. */
  readonly sorts: boolean;
  /** The contigs of the output. */
  readonly references: References;
  /** For template-coordinate order: the LB of each read group that is known so far. */
  readonly libraries: Map<ByteString, ByteString> | undefined;
  /** What must be done to each input's records for the output. */
  readonly readSettings: readonly ReadSettings[];
  /** The tags that the run is asked to change. */
  readonly changedTags: readonly TagKey[];
  readonly regions: readonly Region[] | undefined;
  readonly naturalOrderHints: NaturalOrderHints;
  /** For a CRAM output. */
  readonly cramSettings: CramSettings;
  /** A reader for each input. Call this only once. */
  readers(purpose?: Pick<ReadSettings, 'onlyCounts' | 'summaries'>): BatchReader[];
  close(): Promise<void>;
}

/** `knownRegions` are those of an earlier opening: their file may have been a pipe. */
export async function openInputs(
  spec: MergeSpec,
  context: RunContext,
  resources: RunResources,
  knownRegions?: readonly Region[],
): Promise<OpenInputs> {
  const { pool, log, signal } = context;
  const { options, output, sources } = spec;
  const { reference, ignoreEOF, shard } = options;
  const { format } = output;
  const header = new OutputHeader(spec, log);
  const set = resources.hold(new InputSet());
  const { inputs } = set;
  const suggestions = new Set<NaturalOrder | undefined>();
  await set.open(
    sources.map(({ path }) => path),
    {
      signal,
      reference,
      newNameOf: spec.contigTable?.newNameOf,
      ignoreEOF,
      outputStorage: format === 'cram' ? (options.cramReference ?? 'external') : undefined,
      warn: log.warn,
      info: (line: string) => log.info(line),
    },
    (stored, input) => {
      const own = input.format === 'sam' ? header.completeSamHeader(stored) : stored;
      input.references = own.references;
      header.addInput(own, input.name);
      suggestions.add(naturalOrderSuggestedBy(own));
    },
  );
  const contigs = header.mergeContigs();
  const { order, contigSource } = header;
  // samtools and fgbio each have their own variants of this order, so files that state it are sorted again.
  const sorts =
    options.sort === true ||
    (order === 'template-coordinate' && inputs.some(({ declaredOrder }) => declaredOrder === order));
  const inputOrder = sorts ? 'none' : (order ?? 'coordinate');
  const regions = knownRegions ?? (await regionsOf(options, contigs.references, context.log));
  const cut = shard && (await cutShard(shard, inputs, contigs, signal));
  await header.markPart(cut?.mark, regions);
  const wanted = { regions, stretch: cut?.stretch, order: inputOrder, contigSource, isOrderOptional: !order };
  const selection = await selectRecords(inputs, contigs, wanted, { log, signal });
  await set.startDecoding();

  const changedTags = [...new Set(header.tagEdits.flatMap(idTagsChangedBy))];
  const groupSelection = header.groupSelection();
  const samplesBarcodes = options.barcodeSuffix === true || (inputs.length > 1 && !header.gathersShards);
  const libraries =
    order === 'template-coordinate' ? addLibraries(new Map(), header.build(NO_READ_FACTS).lines) : undefined;
  const lostNames = header.lostNames(contigs.references);
  const soughtTags = [...(options.removeTags ?? []), ...(options.barcodeSuffix ? ['CB'] : [])].map(keyOfTag);
  const readSettings = inputs.map((input, index): ReadSettings => ({
    order: inputOrder,
    libraries,
    toleratesDisorder: order === undefined && !needsIndex(output),
    foreignMates: isText(format) && input.format === 'sam' && contigSource === undefined,
    referenceMap: contigs.maps.get(input.references),
    contigSource: contigs.maps.get(input.references)?.includes(DROPPED) ? contigSource : undefined,
    lostNames,
    soughtTags,
    correctsBins: sorts && input.format === 'bam' && !input.isCram,
    selection,
    groupSelection,
    needsGroups: output.isSplitByGroups,
    sampleCapacity: sampleCapacityFor(inputs.length),
    barcodeSampleBytes: samplesBarcodes ? BARCODE_SAMPLE_BYTES / inputs.length : 0,
    fingerprintWithout: options.verify ? changedTags : undefined,
    expectsCramChanges: options.allowCramChanges,
    tagEdits: tagsChangedBy(header.tagEdits[index]).length > 0 ? header.tagEdits[index] : undefined,
    clearsMarks: options.markDuplicates,
    surveys: options.markDuplicates ? undefined : 'marks',
    keepsBlocks: format === 'bam' && output.level === undefined && !sorts && set.keepsBlocks,
  }));
  const readers: OpenInputs['readers'] = (purpose) =>
    inputs.map((input, index) => {
      const settings = purpose?.onlyCounts ? { ...onlyCounting(readSettings[index]), ...purpose } : readSettings[index];
      return new BatchReader(input, settings, pool, set.chunkSize, contigs.references);
    });
  const naturalOrderHints = naturalOrderHintsOf(spec, suggestions, context);
  const isSorted = order ? order === 'coordinate' : inputs[0].declaredOrder === 'coordinate';
  return {
    header,
    inputs,
    sorts,
    references: contigs.references,
    libraries,
    cramSettings: cramSettingsFor(inputs, options, isSorted, log),
    readSettings,
    changedTags,
    regions,
    naturalOrderHints,
    readers,
    close: () => set.close(),
  };
}
