/** A seeded source of random values, so that a failing test fails again. */
export function seededRandom(seed) {
  let state = seed | 0;
  const fraction = () => {
    state = (Math.imul(state, 747796405) + 2891336453) | 0;
    const word = Math.imul((state >>> ((state >>> 28) + 4)) ^ state, 277803737);
    return ((word ^ (word >>> 22)) >>> 0) / 2 ** 32;
  };
  const below = (limit) => Math.floor(fraction() * limit);
  const pick = (choices) => choices[below(choices.length)];
  return {
    fraction,
    below,
    pick,
    between: (lowest, highest) => lowest + below(highest - lowest + 1),
    chance: (probability) => fraction() < probability,
    text: (alphabet, length) => Array.from({ length }, () => pick(alphabet)).join(''),
    bytes: (length) => Buffer.from(Uint8Array.from({ length }, () => below(256))),
  };
}
