/*
 * The first pass of duplicate marking. It merges the summaries of the records, as the second pass will merge the
 * records themselves. The thread that has a range settles nearly all its sets. The reads near its edges and those with
 * distant mates wait, and are settled at the end: first their mates are found, then their sets, then their templates.
 */
import { freeBuffer } from '../../base/support/buffer-pool.js';
import { SIZES } from '../../base/support/sizes.js';
import type { KeyRange, RangeSink } from '../merge/key-range.js';
import { Summary, wordsOf } from '../summaries/summary-layout.js';
import type { ScratchFolder } from '../sort/scratch-folder.js';
import { ResultQueue } from '../threads/result-queue.js';
import type { Runner } from '../threads/thread-pool.js';
import { Duplicates } from './duplicates.js';
import type { JobFindings, MarkingRules } from './findings.js';
import type { Libraries } from './libraries.js';
import type { Frontier, RangeFindings, RangeJob, WaitingJob } from './settle.js';
import { WaitingRoom } from './waiting-room.js';

export type SettlePool = Runner<'settleRange', RangeJob, RangeFindings> &
  Runner<'settleWaiting', WaitingJob, JobFindings>;

export interface FinderSettings {
  readonly rules: MarkingRules;
  readonly libraries: Libraries;
  readonly memoryBytes: number;
  readonly folder: ScratchFolder;
  /** It is called between jobs, and may throw to stop the pass. */
  readonly onPause: () => void;
}

/** After a clip that was too long, the pass starts again with room for one that is this many times as long. */
const MARGIN_GROWTH = 100;
/** A job needs its summaries, its tables and what it passes on. */
const MEMORY_PER_SUMMARY_BYTE = 4;

class OverlongClip extends Error {
  constructor(readonly bases: number) {
    super();
  }
}

/** `sendSummaries` merges the summaries of all records into a sink. For reads with long clips it is called again. */
export async function findDuplicates(
  sendSummaries: (sink: RangeSink) => Promise<void>,
  settings: FinderSettings,
  pool: SettlePool,
): Promise<Duplicates> {
  for (let margin = SIZES.clipMarginBases; ;) {
    const finder = new Finder(settings, margin, pool);
    try {
      await sendSummaries(finder);
      return await finder.finish();
    } catch (error) {
      if (!(error instanceof OverlongClip)) throw error;
      margin = MARGIN_GROWTH * error.bases;
    } finally {
      await finder.stop();
    }
  }
}

class Finder implements RangeSink {
  readonly rangeBytes = SIZES.rangeBytes;
  private readonly duplicates = new Duplicates();
  private readonly queue: ResultQueue;
  private readonly rooms: Readonly<Record<WaitingJob['awaited'], WaitingRoom>>;
  private frontier: Frontier = { contig: -1, position: 0, reach: 0 };

  constructor(
    private readonly settings: FinderSettings,
    private readonly margin: number,
    private readonly pool: SettlePool,
  ) {
    const jobsAtOnce = 2 * pool.size + 2;
    const jobBytes = Math.max(SIZES.rangeBytes, settings.memoryBytes / MEMORY_PER_SUMMARY_BYTE / jobsAtOnce);
    const room = (): WaitingRoom => new WaitingRoom(settings.folder, jobBytes);
    this.queue = new ResultQueue(pool.size);
    this.rooms = { mates: room(), sets: room(), templates: room() };
  }

  get isFull(): boolean {
    return this.queue.isFull;
  }

  take(range: KeyRange): void {
    const { margin, duplicates, frontier: before } = this;
    const after = (this.frontier = frontierAfter(range, before));
    const job = { ...this.rulesOfJob(), firstNumber: duplicates.records, before, after, margin };
    duplicates.records += range.count;
    const settling = range.process((shared) => this.pool.run('settleRange', { ...job, range: shared }, range.bytes));
    this.queue.add(settling, (findings) => {
      if (findings.overlongClip > 0) throw new OverlongClip(findings.overlongClip);
      return this.accept(findings);
    });
  }

  drain(): Promise<void> {
    return this.queue.drain();
  }

  async finish(): Promise<Duplicates> {
    const { queue, pool } = this;
    for (const awaited of ['mates', 'sets', 'templates'] as const) {
      await queue.finish();
      for await (const summaries of this.rooms[awaited].parts()) {
        const settling = pool.run('settleWaiting', { ...this.rulesOfJob(), awaited, summaries }, summaries.length);
        queue.add(settling, (findings) => this.accept(findings));
        await queue.drain();
        this.settings.onPause();
      }
    }
    await queue.finish();
    return this.duplicates;
  }

  /** Waits until no more temporary files are written. */
  async stop(): Promise<void> {
    await this.queue.finish().catch(() => undefined);
  }

  private rulesOfJob(): Pick<RangeJob, 'rules' | 'libraries'> {
    return { rules: this.settings.rules, libraries: this.settings.libraries.list.length };
  }

  private async accept(findings: JobFindings): Promise<void> {
    this.duplicates.add(findings);
    await this.rooms.mates.add(findings.awaitingMates);
    await this.rooms.sets.add(findings.awaitingSets);
    await this.rooms.templates.add(findings.awaitingTemplates);
    for (const copied of [findings.awaitingMates, findings.awaitingSets, findings.awaitingTemplates])
      freeBuffer(copied);
  }
}

function frontierAfter({ parts }: KeyRange, before: Frontier): Frontier {
  let { contig, position, reach } = before;
  for (const { batch, from, to } of parts) {
    const summaries = wordsOf(batch.bytes);
    for (let read = (to - 1) * Summary.Width; read >= from * Summary.Width; read -= Summary.Width) {
      const own = summaries[read + Summary.Contig];
      if (own >= 0 && own < contig) break;
      if (own > contig) [contig, position, reach] = [own, -1, -1];
      if (own !== contig) continue;
      position = Math.max(position, summaries[read + Summary.Position]);
      reach = Math.max(reach, summaries[read + Summary.End]);
    }
  }
  return { contig, position, reach };
}
