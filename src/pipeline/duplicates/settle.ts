// The jobs of the first pass. Each runs on any thread, decides what it can, and passes on the other summaries.
import { Flag } from '../../formats/bam/record-layout.js';
import type { RangeResult, SharedRange } from '../merge/key-range.js';
import { mergeRange } from '../merge/merged-range.js';
import { takesPart } from '../read/summaries.js';
import { flagAt, Role, Summary, wordsOf } from '../read/summary-layout.js';
import { DuplicateSets, NONE, ReusedWords } from './duplicate-sets.js';
import { Findings, hasMappedMate, type JobFindings, type MarkingRules } from './findings.js';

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

const NAME_SLOTS = new ReusedWords();

/** Settles the sets whose ends no read of another range can have. */
export function settleRange(job: RangeJob): RangeFindings {
  const { before, after, margin, rules } = job;
  const summaries = wordsOf(mergeRange(job.range).bytes);
  const findings = new Findings(summaries, rules, job.libraries);
  const isOnlyHere = (read: number): boolean =>
    (summaries[read + Summary.Contig] !== before.contig || summaries[read + Summary.End] > before.reach) &&
    (summaries[read + Summary.Contig] !== after.contig || summaries[read + Summary.End] < after.position - margin);

  const singles: number[] = [];
  const paired: number[] = [];
  let overlongClip = 0;
  for (let read = 0, number = job.firstNumber; read < summaries.length; read += Summary.Width) {
    findings.examine(read, number++);
    const flag = flagAt(summaries, read);
    const contig = summaries[read + Summary.Contig];
    if (takesPart(flag, contig)) {
      (isPaired(summaries, read) ? paired : singles).push(read);
      if (contig === before.contig && summaries[read + Summary.End] < before.position - margin)
        overlongClip = Math.max(overlongClip, summaries[read + Summary.Position] - summaries[read + Summary.End]);
    } else if (rules.wholeTemplates && (!(flag & Flag.Unmapped) || hasMappedMate(flag))) {
      findings.awaitingTemplates.add(read, summaries[read + Summary.Name]);
    }
  }

  const sets = new DuplicateSets(findings, singles.length + (paired.length >> 1));
  for (const read of singles) {
    if (isOnlyHere(read)) sets.add(read);
    else findings.awaitingSets.add(read, sets.hashOf(read));
  }
  for (const read of paired) {
    if (!isOnlyHere(read)) findings.awaitingSets.add(read, sets.hashOf(read));
    else if (singles.length > 0) sets.notePairedRead(read);
  }
  const lone = matchMates(summaries, paired, (read, mate) => {
    if (isOnlyHere(read) && isOnlyHere(mate)) sets.add(read, mate);
    else passOnPair(findings, read, mate, sets.hashOf(read, mate));
  });
  for (const read of lone) findings.awaitingMates.add(read, summaries[read + Summary.Name]);
  sets.markDuplicates();
  return { ...findings.finish(), overlongClip, undecidedRules: 0 };
}

/** Settles summaries that had to wait until all ranges had been seen. */
export function settleWaiting({ awaited, summaries, rules, libraries }: WaitingJob): JobFindings {
  const findings = new Findings(wordsOf(summaries), rules, libraries);
  const reads: number[] = [];
  for (let read = 0; read < findings.summaries.length; read += Summary.Width) reads.push(read);
  ({ mates: pairDistantMates, sets: settleSets, templates: flagWholeTemplates })[awaited](findings, reads);
  return findings.finish();
}

/** A read whose mate is not in the file is never a duplicate. */
function pairDistantMates(findings: Findings, reads: readonly number[]): void {
  const sets = new DuplicateSets(findings, 0);
  matchMates(findings.summaries, reads, (read, mate) => passOnPair(findings, read, mate, sets.hashOf(read, mate)));
}

function settleSets(findings: Findings, reads: readonly number[]): void {
  const { summaries } = findings;
  const sets = new DuplicateSets(findings, reads.length);
  const paired: number[] = [];
  for (let index = 0; index < reads.length; index++) {
    const read = reads[index];
    if (summaries[read + Summary.Role] & Role.BeforeMate) sets.add(read, reads[++index]);
    else if (isPaired(summaries, read)) paired.push(read);
    else sets.add(read);
  }
  for (const read of paired) sets.notePairedRead(read);
  sets.markDuplicates();
}

function flagWholeTemplates(findings: Findings, reads: readonly number[]): void {
  const { summaries } = findings;
  const slots = NAME_SLOTS.emptySlots(reads.length);
  const isDuplicate = (read: number): boolean => (summaries[read + Summary.Role] & Role.Duplicate) !== 0;
  for (const read of reads) if (isDuplicate(read)) slots[slotOfName(summaries, slots, read)] = read;
  for (const read of reads)
    if (!isDuplicate(read) && slots[slotOfName(summaries, slots, read)] !== NONE) findings.flag(read);
}

function isPaired(summaries: Int32Array, read: number): boolean {
  return hasMappedMate(flagAt(summaries, read)) && summaries[read + Summary.MateContig] !== -1;
}

function passOnPair({ awaitingSets }: Findings, read: number, mate: number, hash: number): void {
  awaitingSets.add(read, hash, Role.BeforeMate);
  awaitingSets.add(mate, hash);
}

/** Calls `onPair` for reads that share a read group and a name, and gives the others. PNEXT is not relied on. */
function matchMates(
  summaries: Int32Array,
  reads: readonly number[],
  onPair: (read: number, mate: number) => void,
): number[] {
  const slots = NAME_SLOTS.emptySlots(reads.length);
  const hasMate = new Uint8Array(summaries.length / Summary.Width);
  for (const read of reads) {
    const slot = slotOfName(summaries, slots, read);
    const earlier = slots[slot];
    slots[slot] = read;
    if (earlier === NONE || hasMate[earlier / Summary.Width]) continue;
    if (summaries[earlier + Summary.MateContig] !== summaries[read + Summary.Contig]) continue;
    hasMate[earlier / Summary.Width] = hasMate[read / Summary.Width] = 1;
    onPair(earlier, read);
  }
  return reads.filter((read) => !hasMate[read / Summary.Width]);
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
