/** Several times as fast as `Array.from`, which matters because the tests make millions of bases. */
function filled(length, nextByte) {
  const bytes = Buffer.allocUnsafe(length);
  for (let index = 0; index < length; index++) bytes[index] = nextByte();
  return bytes;
}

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
    /** `alphabet` is a string of Latin-1 characters. */
    text: (alphabet, length) => filled(length, () => alphabet.charCodeAt(below(alphabet.length))).toString('latin1'),
    bytes: (length) => filled(length, () => below(256)),
  };
}
