/*
 * Pairs of one set are optical duplicates if they lie within a distance of each other in x and in y, or are linked by
 * others that do. Each such cluster has one original. Comparing all pairs would take hours for a set of a million, so
 * the points are swept in the order of x, and a point is compared with at most three earlier ones.
 */

/** The points that have been swept in one horizontal band. Any two of them are close enough in y. */
interface Band {
  /** The candidates for the lowest and for the highest point that is still in reach, oldest first. */
  readonly lowest: Candidates;
  readonly highest: Candidates;
}

interface Candidates {
  readonly points: number[];
  /** Those before this one are out of reach. */
  first: number;
}

export function xOf(point: number): number {
  return point >> 16;
}

export function yOf(point: number): number {
  return (point << 16) >> 16;
}

/** The number of points less the number of their clusters. They are on one tile, and each has x in its upper half. */
export function countOpticalDuplicates(points: number[], distance: number): number {
  points.sort((a, b) => a - b);
  const parents = points.map((_, index) => index);
  const bands = new Map<number, Band>();
  let joined = 0;

  const rootOf = (index: number): number => {
    while (parents[index] !== index) index = parents[index] = parents[parents[index]];
    return index;
  };
  // The candidates in reach are close to each other, so they already are one cluster and the best stands for all.
  const joinBest = (index: number, candidates: Candidates | undefined): void => {
    if (!candidates) return;
    const isOutOfReach = (other: number): boolean => xOf(points[index]) - xOf(points[other]) > distance;
    while (candidates.first < candidates.points.length && isOutOfReach(candidates.points[candidates.first]))
      candidates.first++;
    const best = candidates.points.at(candidates.first);
    if (best === undefined || Math.abs(yOf(points[best]) - yOf(points[index])) > distance) return;
    if (rootOf(best) !== rootOf(index)) joined++;
    parents[rootOf(index)] = rootOf(best);
  };
  // A later point stays in reach for longer, so it replaces the candidates that are no better.
  const enter = (index: number, { points: own, first }: Candidates, direction: number): void => {
    while (own.length > first && direction * (yOf(points[index]) - yOf(points[own[own.length - 1]])) >= 0) own.pop();
    own.push(index);
  };

  points.forEach((point, index) => {
    const number = Math.floor(yOf(point) / (distance + 1));
    let band = bands.get(number);
    if (!band) bands.set(number, (band = { lowest: { points: [], first: 0 }, highest: { points: [], first: 0 } }));
    joinBest(index, band.lowest);
    joinBest(index, bands.get(number + 1)?.lowest);
    joinBest(index, bands.get(number - 1)?.highest);
    enter(index, band.lowest, -1);
    enter(index, band.highest, 1);
  });
  return joined;
}
