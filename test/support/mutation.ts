const NUMBERS = [0, 1, -1, 255, 65535, 65536, 2 ** 28, 2 ** 31 - 1, -(2 ** 31)];
const WORDS = [
  '\t',
  '\n',
  '\r\n',
  '\0',
  '"',
  ',',
  ':',
  '*',
  '-',
  '@',
  '#',
  ' ',
  '=',
  '4294967296',
  '1e99',
  'é',
  '\ufeff',
];

/** A copy with one to three small changes, of the kinds that damage and typing make. */
export function mutate(random, original) {
  let bytes = Buffer.from(original);
  for (let left = random.between(1, 3); left > 0 && bytes.length > 4; left--) {
    const at = random.below(bytes.length - 3);
    const splice = (removed, added) => Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)]);
    bytes = random.pick([
      () => splice(1, Buffer.of(bytes[at] ^ (1 << random.below(8)))),
      () => splice(1, random.bytes(1)),
      () => splice(4, Buffer.from(Int32Array.of(random.pick(NUMBERS)).buffer)),
      () => splice(random.below(2), Buffer.from(random.pick(WORDS))),
      () => splice(random.between(1, 40), Buffer.alloc(0)),
      () => splice(0, bytes.subarray(random.below(bytes.length)).subarray(0, random.between(1, 80))),
      () => (random.chance(0.3) ? bytes.subarray(0, at) : bytes),
    ])();
  }
  return bytes;
}
