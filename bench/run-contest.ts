import { createReadStream, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { finished } from 'node:stream/promises';
import { type Command, type Cost, measure, median } from './measure.js';
import { countInFiles, countRecords, type PrintedRecord, recordsOf } from './records.js';
import type { Workload } from './workloads.js';

/** One row of the benchmark: the same task, done by several tools. */
export interface Contest {
  readonly title: string;
  readonly work: Workload;
  readonly ours: Command;
  /** Speed and size are ratios to this one, and our records must equal its records. */
  readonly peer: Command;
  /** These are run once, and their records only counted. */
  readonly others?: readonly Command[];
  /** If the peer cannot do exactly the same task, this turns each of its records into the one that we must write. */
  readonly expected?: (record: PrintedRecord) => PrintedRecord;
  /** Our records must also be in the same order as the peer's. */
  readonly hasSameOrder?: boolean;
  /** The records of both are only counted, and not compared. */
  readonly countsOnly?: boolean;
  /** For a row that takes a long time, or that is of less interest. */
  readonly runsOnce?: boolean;
  /** Further figures, which are printed below the table. */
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
  for (const file of work.files) await finished(createReadStream(file, { highWaterMark: 1 << 22 }).resume());
  const rounds = Array.from({ length: contest.runsOnce ? 1 : runs }, () => [measure(ours), measure(peer)]);
  for (const command of [ours, peer]) if (command.stdout) measure(command, true);
  if (contest.countsOnly) for (const command of [ours, peer]) requireCount(contest, command, countOf(command));
  else await requireSameRecords(contest);
  const [oursResult, peerResult] = [ours, peer].map((command, at) =>
    resultOf(
      command,
      rounds.map((round) => round[at]),
    ),
  );
  const otherResults = others.map((command) => {
    const cost = measure(command);
    requireCount(contest, command, countOf(command));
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
  const { title, work, ours, peer, expected, hasSameOrder } = contest;
  const options = { reference: work.reference, isOrdered: hasSameOrder };
  const [found, wanted] = await Promise.all([
    recordsOf(filesOf(ours), options),
    recordsOf(filesOf(peer), { ...options, change: expected }),
  ]);
  requireCount(contest, ours, found.count);
  requireCount(contest, peer, wanted.count);
  if (found.checksum !== wanted.checksum)
    throw new Error(`${title}: the records of ${ours.tool} and ${peer.tool} differ`);
}

function requireCount({ title, work }: Contest, { tool, reads = work.reads }: Command, count: number): void {
  if (count !== reads) throw new Error(`${title}: ${tool} wrote ${count} records of ${reads}`);
}

function filesOf({ output, writesFolder }: Command): string[] {
  if (!writesFolder) return [output];
  const names = readdirSync(output).filter((name) => name.endsWith('.bam'));
  return names.sort().map((name) => join(output, name));
}

function countOf(command: Command): number {
  if (command.printsCount) return Number(readFileSync(command.output, 'latin1'));
  return command.writesFolder ? countInFiles(filesOf(command)) : countRecords(command.output);
}

function resultOf(command: Command, costs: readonly Cost[]): Result {
  const middle = (what: keyof Cost): number => median(costs.map((cost) => cost[what]));
  return {
    tool: command.tool,
    bytes: filesOf(command).reduce((sum, file) => sum + statSync(file).size, 0),
    wallSeconds: middle('wallSeconds'),
    cpuSeconds: middle('cpuSeconds'),
    peakMegabytes: middle('peakMegabytes'),
  };
}
