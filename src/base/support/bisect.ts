/** Binary search: counts the leading items that pass. No item may pass after one that fails. */
export function countWhile(count: number, passes: (at: number) => boolean): number {
  let low = 0;
  let high = count;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Like `countWhile`, but its time depends on the answer and not on `count`. */
export function countFewWhile(count: number, passes: (at: number) => boolean): number {
  let [passed, step] = [0, 1];
  for (; passed + step <= count && passes(passed + step - 1); step *= 2) passed += step;
  return passed + countWhile(Math.min(step - 1, count - passed), (at) => passes(passed + at));
}
