// The jobs of the first pass. Each runs on any thread, decides what it can, and passes on the other summaries.
import { freeBuffer, ReusedMemory } from '../../base/support/buffer-pool.js';
import { Flag } from '../../formats/bam/record-layout.js';
import type { RangeResult, SharedRange } from '../merge/key-range.js';
import { mergeRange } from '../merge/merged-range.js';
import { takesPart } from '../summaries/summaries.js';
import { flagAt, Role, Summary, wordsOf } from '../summaries/summary-layout.js';
import { DuplicateSets, emptySlots, NONE } from './duplicate-sets.js';
import { Findings, hasMappedMate, type JobFindings, type MarkingRules } from './findings.js';
import { ReusedList } from './reused-list.js';

/** How far the records of the ranges so far go on the last of their contigs. */
export interface Frontier {
  readonly contig: number;
  readonly position: number;
  /** No read has an end after this. */
  readonly reach: number;
}

interface SettleJob {
  readonly rules: MarkingRules;
  /** The number of libraries that are known so far. */
  readonly libraries: number;
}

export interface RangeJob extends SettleJob {
  readonly range: SharedRange;
  readonly firstNumber: number;
  readonly before: Frontier;
  readonly after: Frontier;
  /** The assumption that no later read starts with a longer clip than this. */
  readonly margin: number;
}

export interface RangeFindings extends JobFindings, RangeResult {
  /** The longest clip that has broken the assumption of an earlier job, or 0. */
  readonly overlongClip: number;
}

export interface WaitingJob extends SettleJob {
  readonly awaited: 'mates' | 'sets' | 'templates';
  /** With each summary, this has all those that it waits for. */
  readonly summaries: Uint8Array;
}

const NAME_SLOTS = new ReusedMemory();
const [READS, PAIRED, PAIRS] = [new ReusedList(), new ReusedList(), new ReusedList()];

/** Settles the sets whose ends no read of another range can have. */
export function settleRange(job: RangeJob): RangeFindings {
  const findings = new Findings(wordsOf(mergeRange(job.range).bytes), job.rules, job.libraries);
  const settler = new RangeSettler(findings, job);
  settler.examineReads();
  const { singles, paired, overlongClip } = settler;
  const sets = new DuplicateSets(findings, singles.length + (paired.length >> 1));
  const hasMate = new Uint8Array(job.range.count);
  const pairs = matchMates(findings.summaries, paired.contents(), hasMate);
  settler.addSingles(sets);
  settler.notePairedReads(sets);
  settler.addPairs(sets, pairs);
  settler.awaitMates(hasMate);
  sets.markDuplicates();
  return { ...findings.finish(), overlongClip, undecidedRules: 0 };
}

/** Each loop is a method of its own. V8 would compile a function with several hot loops again and again. */
class RangeSettler {
  readonly singles = READS.emptied();
  readonly paired = PAIRED.emptied();
  overlongClip = 0;
  private readonly summaries: Int32Array;

  constructor(
    private readonly findings: Findings,
    private readonly job: RangeJob,
  ) {
    this.summaries = findings.summaries;
  }

  examineReads(): void {
    const { summaries, findings } = this;
    const { before, margin, rules, firstNumber } = this.job;
    for (let read = 0, number = firstNumber; read < summaries.length; read += Summary.Width) {
      findings.examine(read, number++);
      const flag = flagAt(summaries, read);
      const contig = summaries[read + Summary.Contig];
      const end = summaries[read + Summary.End];
      if (takesPart(flag, contig)) {
        (isPaired(summaries, read) ? this.paired : this.singles).push(read);
        if (contig === before.contig && end < before.position - margin)
          this.overlongClip = Math.max(this.overlongClip, summaries[read + Summary.Position] - end);
      } else if (rules.wholeTemplates && (!(flag & Flag.Unmapped) || hasMappedMate(flag))) {
        findings.awaitingTemplates.add(read, summaries[read + Summary.Name]);
      }
    }
  }

  addSingles(sets: DuplicateSets): void {
    for (const read of this.singles.contents()) {
      if (this.isOnlyHere(read)) sets.add(read);
      else this.findings.awaitingSets.add(read, sets.hashOf(read));
    }
  }

  notePairedReads(sets: DuplicateSets): void {
    for (const read of this.paired.contents()) {
      if (!this.isOnlyHere(read)) this.findings.awaitingSets.add(read, sets.hashOf(read));
      else if (this.singles.length > 0) sets.notePairedRead(read);
    }
  }

  addPairs(sets: DuplicateSets, pairs: Int32Array): void {
    for (let at = 0; at < pairs.length; at += 2) {
      if (this.isOnlyHere(pairs[at]) && this.isOnlyHere(pairs[at + 1])) sets.add(pairs[at], pairs[at + 1]);
      else passOnPair(this.findings, sets, pairs[at], pairs[at + 1]);
    }
  }

  awaitMates(hasMate: Uint8Array): void {
    for (const read of this.paired.contents())
      if (!hasMate[read / Summary.Width]) this.findings.awaitingMates.add(read, this.summaries[read + Summary.Name]);
  }

  private isOnlyHere(read: number): boolean {
    const { before, after, margin } = this.job;
    const contig = this.summaries[read + Summary.Contig];
    const end = this.summaries[read + Summary.End];
    return (
      (contig !== before.contig || end > before.reach) && (contig !== after.contig || end < after.position - margin)
    );
  }
}

/** Settles summaries that had to wait until all ranges had been seen. */
export function settleWaiting({ awaited, summaries, rules, libraries }: WaitingJob): JobFindings {
  const findings = new Findings(wordsOf(summaries), rules, libraries);
  const reads = READS.emptied();
  for (let read = 0; read < findings.summaries.length; read += Summary.Width) reads.push(read);
  ({ mates: pairDistantMates, sets: settleSets, templates: flagWholeTemplates })[awaited](findings, reads.contents());
  const found = findings.finish();
  freeBuffer(summaries);
  return found;
}

/** A read whose mate is not in the file is never a duplicate. */
function pairDistantMates(findings: Findings, reads: Int32Array): void {
  const sets = new DuplicateSets(findings, 0);
  const pairs = matchMates(findings.summaries, reads, new Uint8Array(reads.length));
  for (let at = 0; at < pairs.length; at += 2) passOnPair(findings, sets, pairs[at], pairs[at + 1]);
}

function settleSets(findings: Findings, reads: Int32Array): void {
  const { summaries } = findings;
  const sets = new DuplicateSets(findings, reads.length);
  const paired = PAIRED.emptied();
  for (let index = 0; index < reads.length; index++) {
    const read = reads[index];
    if (summaries[read + Summary.Role] & Role.BeforeMate) sets.add(read, reads[++index]);
    else if (isPaired(summaries, read)) paired.push(read);
    else sets.add(read);
  }
  for (const read of paired.contents()) sets.notePairedRead(read);
  sets.markDuplicates();
}

function flagWholeTemplates(findings: Findings, reads: Int32Array): void {
  const { summaries } = findings;
  const slots = emptySlots(NAME_SLOTS, reads.length);
  const isDuplicate = (read: number): boolean => (summaries[read + Summary.Role] & Role.Duplicate) !== 0;
  for (const read of reads) if (isDuplicate(read)) slots[slotOfName(summaries, slots, read)] = read;
  for (const read of reads)
    if (!isDuplicate(read) && slots[slotOfName(summaries, slots, read)] !== NONE) findings.flag(read);
}

function isPaired(summaries: Int32Array, read: number): boolean {
  return hasMappedMate(flagAt(summaries, read)) && summaries[read + Summary.MateContig] !== -1;
}

function passOnPair({ awaitingSets }: Findings, sets: DuplicateSets, read: number, mate: number): void {
  const hash = sets.hashOf(read, mate);
  awaitingSets.add(read, hash, Role.BeforeMate);
  awaitingSets.add(mate, hash);
}

/** Mates share a read group and a name, and follow each other in the result. PNEXT is not relied on. */
function matchMates(summaries: Int32Array, reads: Int32Array, hasMate: Uint8Array): Int32Array {
  const pairs = PAIRS.emptied();
  const slots = emptySlots(NAME_SLOTS, reads.length);
  for (const read of reads) {
    const slot = slotOfName(summaries, slots, read);
    const earlier = slots[slot];
    slots[slot] = read;
    if (earlier === NONE || hasMate[earlier / Summary.Width]) continue;
    if (summaries[earlier + Summary.MateContig] !== summaries[read + Summary.Contig]) continue;
    hasMate[earlier / Summary.Width] = hasMate[read / Summary.Width] = 1;
    pairs.push(earlier);
    pairs.push(read);
  }
  return pairs.contents();
}

/** The slot that has a read of the same template, or else the empty slot for it. */
function slotOfName(summaries: Int32Array, slots: Int32Array, read: number): number {
  const low = summaries[read + Summary.Name];
  const high = summaries[read + Summary.Name + 1];
  for (let slot = high & (slots.length - 1); ; slot = (slot + 1) & (slots.length - 1)) {
    const other = slots[slot];
    if (other === NONE) return slot;
    const hasName = summaries[other + Summary.Name] === low && summaries[other + Summary.Name + 1] === high;
    if (hasName && summaries[other + Summary.Group] === summaries[read + Summary.Group]) return slot;
  }
}
