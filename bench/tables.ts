import type { ThreadTimes } from './main-thread.js';
import { type Cost, geometricMean } from './measure.js';
import { type Outcome, sizeOver, speedOver } from './run-contest.js';

/* Prints the results as the Markdown tables of the manual. */

export function printRow(...cells: string[]): void {
  console.log(`| ${cells.join(' | ')} |`);
}

export function printHeading(...cells: string[]): void {
  console.log();
  printRow(...cells);
  printRow(...cells.map(() => '---'));
}

export function printContestHeading(subject: string): void {
  printHeading(subject, 'Compared with', 'Speed', 'Output size', 'Seconds', 'CPU seconds', 'Peak memory, MB');
}

/** One row for each tool that we are compared with. Where a cell has two numbers, ours is the first. */
export function printContest(title: string, { ours, peer, others }: Outcome): void {
  for (const theirs of [peer, ...others]) {
    const both = (cost: keyof Cost, digits: number): string =>
      `${ours[cost].toFixed(digits)} / ${theirs[cost].toFixed(digits)}`;
    printRow(
      theirs === peer ? title : '',
      theirs.tool,
      `${speedOver(ours, theirs).toFixed(2)}×`,
      sizeOver(ours, theirs).toFixed(3),
      both('wallSeconds', 2),
      both('cpuSeconds', 1),
      both('peakMegabytes', 0),
    );
  }
}

export function meanOf(outcomes: readonly Outcome[], ratio: typeof speedOver): number {
  return geometricMean(outcomes.map(({ ours, peer }) => ratio(ours, peer)));
}

export function printMeans(outcomes: readonly Outcome[]): void {
  const [speed, size] = [`${meanOf(outcomes, speedOver).toFixed(2)}×`, meanOf(outcomes, sizeOver).toFixed(3)];
  printRow('**Geometric mean**', outcomes[0].peer.tool, `**${speed}**`, `**${size}**`, '', '', '');
}

export function printMainThreadHeading(): void {
  printHeading(
    'Input',
    'Main thread, CPU seconds',
    'All threads, CPU seconds',
    'Share of the main thread',
    'Our main thread over that of samtools',
  );
}

export function printMainThread(title: string, { ours, peer }: { ours: ThreadTimes; peer?: ThreadTimes }): void {
  const both = (format: (times: ThreadTimes) => string): string =>
    (peer ? [ours, peer] : [ours]).map(format).join(' / ');
  printRow(
    title,
    both(({ mainSeconds }) => mainSeconds.toFixed(2)),
    both(({ totalSeconds }) => totalSeconds.toFixed(1)),
    both(({ mainSeconds, totalSeconds }) => `${((100 * mainSeconds) / totalSeconds).toFixed(1)}%`),
    peer ? (ours.mainSeconds / peer.mainSeconds).toFixed(2) : '',
  );
}
