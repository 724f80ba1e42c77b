import { basename } from 'node:path';
import { geometricMean } from '../measure.js';
import { type Contest, type Figure, type Outcome, sizeOver, speedOver } from '../run-contest.js';
import type { Workload } from '../workloads.js';
import type { Commands } from './commands.js';

/** A merge of the lanes tiled from `file`. samtools runs at each of `otherLevels` too. */
export function realMerge(commands: Commands, file: string, work: Workload, otherLevels: readonly string[]): Contest {
  const atLevel = (level: string): string[] => ['-r', `-l${level}`];
  return {
    ...commands.stampedMerge(basename(file), work),
    others: otherLevels.map((level) => commands.samtoolsMerge(work, atLevel(level), 'bam', `samtools -l${level}`)),
  };
}

/** What the real files show together. */
export function realFigures(rows: readonly { title: string; outcome: Outcome }[]): Figure[] {
  if (rows.length === 0) return [];
  const ratios = rows.map(({ title, outcome: { ours, peer } }) => ({
    title,
    speed: speedOver(ours, peer),
    size: sizeOver(ours, peer),
  }));
  const [slowest] = ratios.toSorted((a, b) => a.speed - b.speed);
  const [largest] = ratios.toSorted((a, b) => b.size - a.size);
  const better = rows.flatMap(({ title, outcome: { ours, peer, others } }) =>
    [peer, ...others]
      .filter((theirs) => speedOver(theirs, ours) > 1 && sizeOver(theirs, ours) < 1)
      .map(({ tool }) => `${tool} on ${title}`),
  );
  return [
    ['Real reads: speed, geometric mean', `${geometricMean(ratios.map(({ speed }) => speed)).toFixed(2)}x`],
    ['Real reads: size, geometric mean', geometricMean(ratios.map(({ size }) => size)).toFixed(3)],
    ['Real reads: worst speed', `${slowest.speed.toFixed(2)}x, ${slowest.title}`],
    ['Real reads: worst size', `${largest.size.toFixed(3)}, ${largest.title}`],
    ['Real reads: levels above that are both faster and smaller', better.join('; ') || 'none'],
  ];
}
