import { readFileSync, statSync } from 'node:fs';
import { type Command, type Cost, measure, median } from './measure.js';
import { type PrintedRecord, recordsOf } from './records.js';
import { samtools } from './samtools.js';
import type { Workload } from './workloads.js';

/** The same work for several tools. */
export interface Contest {
  readonly title: string;
  readonly work: Workload;
  readonly ours: Command;
  /** Speed and size are ratios to this one, and our records must equal its records. */
  readonly peer: Command;
  /** These are run once, and their records only counted. */
  readonly others?: readonly Command[];
  /** Where the peer cannot do quite the same: what we must make of each record that it writes. */
  readonly expected?: (record: PrintedRecord) => PrintedRecord;
  /** For a row that takes long, or that no target rests on. */
  readonly runsOnce?: boolean;
  /** What the table of ratios to the peer does not show. */
  readonly figures?: (outcome: Outcome) => Figure[];
}

export type Figure = readonly [label: string, value: string];

export interface Result extends Cost {
  readonly tool: string;
  readonly bytes: number;
}

export interface Outcome {
  readonly ours: Result;
  readonly peer: Result;
  readonly others: readonly Result[];
}

/** Runs the tools in turn, and checks what the last run of each wrote. */
export async function runContest(contest: Contest, runs: number): Promise<Outcome> {
  const { work, ours, peer, others = [] } = contest;
  // Otherwise the first run alone would wait for the disk.
  for (const file of work.files) readFileSync(file);
  const rounds = Array.from({ length: contest.runsOnce ? 1 : runs }, () => [measure(ours), measure(peer)]);
  for (const command of [ours, peer]) if (command.stdout) measure(command, true);
  await requireSameRecords(contest);
  const [oursResult, peerResult] = [ours, peer].map((command, at) =>
    resultOf(
      command,
      rounds.map((round) => round[at]),
    ),
  );
  const otherResults = others.map((command) => {
    const cost = measure(command);
    requireCount(contest, command, Number(samtools('view', '-c', '-@2', command.output)));
    return resultOf(command, [cost]);
  });
  return { ours: oursResult, peer: peerResult, others: otherResults };
}

export function speedOver(result: Result, base: Result): number {
  return base.wallSeconds / result.wallSeconds;
}

export function sizeOver(result: Result, base: Result): number {
  return result.bytes / base.bytes;
}

async function requireSameRecords(contest: Contest): Promise<void> {
  const { title, work, ours, peer, expected } = contest;
  const [found, wanted] = await Promise.all([
    recordsOf(ours.output, work.reference),
    recordsOf(peer.output, work.reference, expected),
  ]);
  requireCount(contest, ours, found.count);
  requireCount(contest, peer, wanted.count);
  if (found.checksum !== wanted.checksum)
    throw new Error(`${title}: the records of ${ours.tool} and ${peer.tool} differ`);
}

function requireCount({ title, work }: Contest, { tool }: Command, count: number): void {
  if (count !== work.reads) throw new Error(`${title}: ${tool} wrote ${count} records of ${work.reads}`);
}

function resultOf({ tool, output }: Command, costs: readonly Cost[]): Result {
  const middle = (what: keyof Cost): number => median(costs.map((cost) => cost[what]));
  return {
    tool,
    bytes: statSync(output).size,
    wallSeconds: middle('wallSeconds'),
    cpuSeconds: middle('cpuSeconds'),
    peakMegabytes: middle('peakMegabytes'),
  };
}
