import { returnBuffer, takeBuffer } from '../../base/support/buffer-pool.js';
import { ByteBuilder, type ByteString, bufferOf } from '../../base/support/bytes.js';
import { Field } from '../../formats/bam/record-layout.js';
import { type IndexEntry, indexEntriesOf } from '../../formats/cram/cram-index.js';
import { NeedsDecoding } from '../../formats/cram/faults.js';
import {
  type Container,
  type ContainerParts,
  encodeContainer,
  type EncodedContainer,
  withRecordCounter,
} from '../../formats/cram/layout/container.js';
import { SEVERAL_CONTIGS } from '../../formats/cram/layout/slice.js';
import { referenceStorageOf } from '../../formats/cram/reference/reference-storage.js';
import { mapContig, withContigs } from '../../formats/cram/series/contig-numbers.js';
import { flagFieldsOf } from '../../formats/cram/series/flags.js';
import { type AlignmentSpan, alignmentSpansOf, placedContigsOf } from '../../formats/cram/series/places.js';
import { NO_GROUP_NUMBER, withGroups } from '../../formats/cram/series/read-groups.js';
import { isUniform } from '../../formats/cram/series/replace-series.js';
import { seriesOf, type SliceSeries } from '../../formats/cram/series/slice-series.js';
import { ContigCounts } from '../batch/contig-counts.js';
import { KindCounter } from '../batch/flag-counts.js';
import { findsLinesInReads } from '../regroup/group-rule.js';
import type { ContigsByStorage, Copied, CopyJob, Obstacle } from './container-jobs.js';
import { endsBefore } from './container-merge.js';
import { eachContainer } from './each-container.js';
import { GroupFinder, type SliceGroups } from './slice-groups.js';
import { combineOrders, orderOf, type OrderSeen } from './slice-order.js';

/**
 * Gives some containers the read groups, contig numbers and record counters that they have in the output. A job that
 * does not write does the same work, so it meets every obstacle that a writing job would.
 */
export async function copyContainers(job: CopyJob): Promise<Copied | Obstacle> {
  const copier = new ContainerCopier(job);
  const result = (await eachContainer(job, job.settings.file, (each) => copier.add(each))) ?? copier.finish();
  returnBuffer(job.bytes);
  return result;
}

/** Stands for the number of a read group that has no line in the output's header. */
const NO_LINE = -2;

class ContainerCopier {
  private readonly finder: GroupFinder;
  private readonly numberOfId: ReadonlyMap<ByteString, number>;
  private readonly kinds: KindCounter | undefined;
  private readonly contigs = new ContigCounts();
  private readonly pieces: Uint8Array[] = [];
  private readonly index: IndexEntry[] = [];
  private readonly storage: ContigsByStorage = { external: new Set(), none: new Set() };
  private order: OrderSeen = {};
  private size = 0;
  private records = 0;
  private lacksLine = false;

  constructor(private readonly job: CopyJob) {
    const { rule, oldIds, newIds, countsFlags } = job.settings;
    this.finder = new GroupFinder(rule, oldIds);
    this.numberOfId = new Map(newIds.map((id, number) => [id, number]));
    this.kinds = countsFlags ? new KindCounter() : undefined;
  }

  async add(container: Container): Promise<void> {
    const { indexes, contigMap, notesStorage } = this.job.settings;
    this.checkReferenceStorage(container);
    const groups: SliceGroups[] = [];
    const spans: AlignmentSpan[][] = [];
    for (const series of seriesOf(container)) {
      this.checkTags(series);
      await this.checkOrder(series);
      await this.checkReference(series);
      if (notesStorage) await this.noteStorage(series);
      groups.push(await this.finder.groupsOf(series));
      if (this.kinds) await this.countFlags(series, this.kinds);
      const own = indexes ? await alignmentSpansOf(series) : [];
      spans.push(own.map((each) => ({ ...each, contig: mapContig(each.contig, contigMap) })));
    }
    const { header, pieces } = await this.encode(container, groups);
    for (const entry of indexEntriesOf(this.size, header, spans)) this.index.push(entry);
    for (const piece of pieces) {
      this.pieces.push(piece);
      this.size += piece.length;
    }
    this.records += header.records;
  }

  finish(): Copied {
    return {
      bytes: this.job.writes && !this.lacksLine ? this.concatenate() : undefined,
      counts: { ...this.finder.counts, kinds: this.kinds?.take() ?? [] },
      contigs: this.contigs.reads,
      storage: this.storage,
      order: this.order,
      index: this.index,
    };
  }

  private checkTags({ compression }: SliceSeries): void {
    const found = this.job.settings.unsupportedTags.find((tag) =>
      compression.tagLists.some((list) => list.includes(`${tag}Z`)),
    );
    if (found !== undefined) throw new NeedsDecoding(`its ${found} tags change`);
  }

  private async checkOrder(series: SliceSeries): Promise<void> {
    const { input, limit, settings } = this.job;
    const { orderCheck, contigMap } = settings;
    if (!orderCheck) return;
    const order = await orderOf(series, orderCheck);
    this.order = combineOrders(this.order, order);
    if (limit && order.last && !(await endsBefore(series, { input, contigMap, last: order.last }, limit))) {
      throw new NeedsDecoding(`its reads interleave with those of input ${limit.input + 1}`);
    }
  }

  private checkReferenceStorage(container: Container): void {
    const wanted = this.job.settings.referenceStorage;
    const found = referenceStorageOf(container);
    // A slice with several contigs cannot embed a reference, so a file that embeds it stores all bases there.
    const cannotEmbed = wanted === 'embedded' && found === 'none' && container.header.contig === SEVERAL_CONTIGS;
    if (!wanted || !found || found === wanted || cannotEmbed) return;
    throw new NeedsDecoding(`it is stored as with --cramReference ${found}, and the run asks for ${wanted}`);
  }

  /** Bases are stored as differences from the reference, so the output's header must name the same sequence. */
  private async checkReference(series: SliceSeries): Promise<void> {
    const { uncertainContigs } = this.job.settings;
    if (uncertainContigs.size === 0 || !series.compression.needsReference || series.slice.embeddedReference >= 0)
      return;
    if ((await placedContigsOf(series)).some((contig) => uncertainContigs.has(contig))) {
      throw new NeedsDecoding('its @SQ lines have no M5 to show that it uses the same reference as the other inputs');
    }
  }

  private async noteStorage(series: SliceSeries): Promise<void> {
    const { compression, slice } = series;
    // samtools reads a slice of several contigs without a reference safely, and writes such slices in embedding files.
    if (slice.embeddedReference >= 0 || (!compression.needsReference && slice.contig === SEVERAL_CONTIGS)) return;
    const contigs = this.storage[compression.needsReference ? 'external' : 'none'];
    for (const contig of await placedContigsOf(series)) contigs.add(mapContig(contig, this.job.settings.contigMap));
  }

  /** Passes each record to the counter as the fixed fields of a BAM record. */
  private async countFlags(series: SliceSeries, counter: KindCounter): Promise<void> {
    const { contigMap } = this.job.settings;
    const { flags, contigs, mateContigs, mappingQualities, lengths } = await flagFieldsOf(series);
    const fields = new DataView(new ArrayBuffer(Field.Name));
    for (let record = 0; record < flags.length; record++) {
      fields.setInt32(Field.Reference, contigs[record], true);
      fields.setUint8(Field.MappingQuality, mappingQualities[record]);
      fields.setUint16(Field.Flag, flags[record], true);
      fields.setInt32(Field.SequenceLength, lengths[record], true);
      fields.setInt32(Field.MateReference, mateContigs[record], true);
      counter.add(fields, 0);
      this.contigs.add(mapContig(contigs[record], contigMap), flags[record]);
    }
  }

  private async encode(container: Container, groups: readonly SliceGroups[]): Promise<EncodedContainer> {
    const { recordCounter, settings } = this.job;
    let changed = this.withNewGroups(container, groups);
    if (settings.contigMap) changed = await withContigs(changed, settings.contigMap);
    if (recordCounter !== undefined) changed = withRecordCounter(changed, BigInt(recordCounter + this.records));
    return changed === container ? { header: container.header, pieces: [container.bytes] } : encodeContainer(changed);
  }

  private withNewGroups(container: Container, slices: readonly SliceGroups[]): ContainerParts {
    const { ids } = this.finder;
    const dropsTag = slices.some(({ stored, chosen }) => [...stored.tags].some(([at, id]) => ids[chosen[at]] !== id));
    const numberOf = Int32Array.from(ids, (id) => this.numberOfId.get(id) ?? NO_LINE);
    const numbers = slices.map(({ stored, chosen }) => {
      const values = numbersOf(chosen, numberOf);
      for (const [record, id] of stored.tags) {
        if (!dropsTag) values[record] = NO_GROUP_NUMBER;
        else if (
          values[record] === NO_LINE &&
          ids[chosen[record]] === id &&
          !findsLinesInReads(this.job.settings.rule)
        ) {
          throw new NeedsDecoding('it stores RG as ordinary tags, of which some change and others have no @RG line');
        }
      }
      this.lacksLine ||= isUniform(values) ? values[0] === NO_LINE : values.includes(NO_LINE);
      return values;
    });
    const isSame = numbers.every((values, slice) => bufferOf(values).equals(bufferOf(slices[slice].stored.numbers)));
    return isSame && !dropsTag ? container : withGroups(container, numbers, dropsTag);
  }

  private concatenate(): Uint8Array {
    const out = new ByteBuilder(takeBuffer(this.size));
    for (const piece of this.pieces) out.append(piece);
    return out.contents();
  }
}

function numbersOf(groups: Int32Array, numberOf: Int32Array): Int32Array {
  if (!isUniform(groups)) return translate(groups, numberOf);
  return new Int32Array(groups.length).fill(translate(groups.subarray(0, 1), numberOf)[0]);
}

/** This loop is a function of its own, so that the engine can optimize it quickly. */
function translate(groups: Int32Array, numberOf: Int32Array): Int32Array {
  const values = new Int32Array(groups.length);
  for (let at = 0; at < values.length; at++) {
    values[at] = groups[at] === NO_GROUP_NUMBER ? NO_GROUP_NUMBER : numberOf[groups[at]];
  }
  return values;
}
