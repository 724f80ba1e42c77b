import { type Outcome, sizeOver, speedOver } from './run-contest.js';

/* Markdown, for docs/performance.md. */

export function printRow(...cells: string[]): void {
  console.log(`| ${cells.join(' | ')} |`);
}

export function printHeading(...cells: string[]): void {
  console.log();
  printRow(...cells);
  printRow(...cells.map(() => '---'));
}

export function printContestHeading(): void {
  printHeading('Work', 'Tool', 'Wall s', 'CPU s', 'Peak MB', 'Output MB', 'Speed', 'Size');
}

export function printContest(title: string, { ours, peer, others }: Outcome): void {
  for (const result of [ours, peer, ...others]) {
    printRow(
      result === ours ? title : '',
      result.tool,
      result.wallSeconds.toFixed(2),
      result.cpuSeconds.toFixed(2),
      result.peakMegabytes.toFixed(0),
      (result.bytes / 1e6).toFixed(1),
      `${speedOver(result, peer).toFixed(2)}x`,
      sizeOver(result, peer).toFixed(3),
    );
  }
}
