import { identityOf, isRegularFile } from '../../base/io/paths.js';
import type { SampledRead } from '../../pipeline/batch/read-sample.js';
import type { Outcome } from './outcome.js';

/** Of the names that two inputs have in common, at least this share must belong to identical reads. */
const LEAST_AGREEMENT = 0.9;

/** Warns about each input that has some of the same reads as an earlier one. The time is linear in the inputs. */
export function sharedReadWarnings({ inputs, tallies }: Outcome): string[] {
  const firstInputWith = new Map<number, number>();
  return tallies.flatMap(({ sample: { reads } }, index) => {
    const matches = new Map<number, number>();
    for (const { content } of reads) {
      const first = firstInputWith.get(content);
      if (first === undefined) firstInputWith.set(content, index);
      else if (first !== index) matches.set(first, (matches.get(first) ?? 0) + 1);
    }
    const likeliest = [...matches].sort((a, b) => b[1] - a[1]).slice(0, 3);
    const earlier = likeliest.find(([other]) => shareReads(tallies[other].sample.reads, reads))?.[0];
    if (earlier === undefined || isSameFile(inputs[earlier].path, inputs[index].path)) return [];
    return (
      `${inputs[earlier].path} and ${inputs[index].path} contain some of the same reads, with identical names, ` +
      'positions and qualities, so the output has those reads twice. ' +
      'Check that one file is not a copy of the other, and that they are not overlapping extracts of one file.'
    );
  });
}

/** Names such as 1, 2 and 3 recur in unrelated files, where a few reads of one name may be identical by chance. */
function shareReads(first: readonly SampledRead[], second: readonly SampledRead[]): boolean {
  const keyOf = ({ rank, name }: SampledRead): number => (rank % 2 ** 20) * 2 ** 30 + name;
  const [names, contents] = [new Set(first.map(keyOf)), new Set(first.map(({ content }) => content))];
  const namesakes = second.filter((read) => names.has(keyOf(read)));
  const identical = namesakes.filter(({ content }) => contents.has(content));
  return identical.length > 0 && identical.length >= LEAST_AGREEMENT * namesakes.length;
}

/** A file that is given twice has already had a warning of its own. */
function isSameFile(a: string, b: string): boolean {
  return isRegularFile(a) && identityOf(a, 0) === identityOf(b, 0);
}
