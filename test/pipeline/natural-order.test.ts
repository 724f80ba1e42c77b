import { expect } from 'vitest';
import { seededRandom } from '../support/random';
import { record, splitSam } from '../support/records';
import { test } from '../support/workspace';

const BY_NAME = ['@HD\tVN:1.6\tSO:queryname'];
const ORDER = { order: 'queryname', verify: true };
const read = (name, flag = 4) => record({ name, flag, contig: '*' });
const named = (...names) => names.map((name) => read(name));

/** The order of an older or newer samtools, by keys that sort as text. */
function sortedBy(zerosCount, names) {
  const keyOf = (name) =>
    name.replace(/\d+/g, (digits) => digits.padStart(40, '0') + (zerosCount ? 99 - digits.length : ''));
  return names
    .map((name) => [keyOf(name), name])
    .sort(([a], [b]) => (a < b ? -1 : Number(a > b)))
    .map(([, name]) => name);
}

async function merged(at, inputs, options = {}, header = BY_NAME) {
  const files = inputs.map((records, index) => (at.sam(`${index}.sam`, records, header), `${index}.sam`));
  const failure = await at.failureOf(files, 'out.bam', { ...ORDER, ...options });
  if (failure) throw failure;
  return (await at.read('out.bam')).records;
}

for (const zerosCount of [true, false]) {
  test(`names stay together where leading zeros ${zerosCount ? 'count' : 'mean nothing'}`, async ({ at }) => {
    const random = seededRandom(3);
    const start = () => random.pick(['', 'run:10', 'r:1000', 'lane00']);
    const names = Array.from({ length: 2000 }, (_, index) => `${start()}${random.text('0001239abc', 6)}-${index}`);
    const sorted = sortedBy(zerosCount, names);
    const inputs = [sorted, sorted.filter(() => random.chance(0.5))];
    const expected = sortedBy(zerosCount, inputs.flat());
    const files = inputs.map((input) => named(...input));
    expect(await merged(at, files)).toEqual(named(...expected));
  });
}

test('inputs of opposite versions are refused, and so is one that mixes them', async ({ at }) => {
  await expect(merged(at, [named('x07b', 'x7a'), named('y7a', 'y07b')])).rejects.toThrow(
    /1\.sam, line 3: y07b comes after y7a, as samtools 1\.17 or later .* but in .*0\.sam, line 3: x7a comes after x07b.*one version/,
  );
  const mixed = named('x07b', 'x7a', 'y7a', 'y07b');
  await expect(merged(at, [mixed, named('z')])).rejects.toMatchObject({ code: 'NOT_SORTED' });
  await expect(at.read('0.sam', { sortValidation: 'queryname' })).rejects.toThrow('y07b comes after y7a');
});

test('a primary record comes first, unless an input shows a samtools that does not do that', async ({ at }) => {
  const [primary, supplementary, secondary, mate] = [0x45, 0x845, 0x145, 0x85].map((flag) => read('r', flag));
  expect(await merged(at, [[secondary, mate], [supplementary], [primary]])).toEqual([
    primary,
    supplementary,
    secondary,
    mate,
  ]);
  expect(await merged(at, [[secondary, supplementary], [primary]])).toEqual([secondary, supplementary, primary]);
});

/** Names that every version sorts alike, enough to fill several chunks. */
const FILLER = Array.from({ length: 3000 }, (_, index) =>
  record({ name: `y${index}`, contig: '*', sequence: 'ACGT'.repeat(150) }),
);

test('the rule is learnt in time, though the names that show it come late in their file', async ({ at }) => {
  const inputs = [[read('x7a'), ...FILLER, ...named('z7a', 'z07b')], named('x07b')];
  expect((await merged(at, inputs)).slice(0, 2)).toEqual(named('x7a', 'x07b'));
});

test('in a pipe they come too late, and the message names the option that works', ({ at }) => {
  at.sam('a.sam', [read('x7a'), ...FILLER, ...named('z7a', 'z07b')], BY_NAME);
  at.sam('b.sam', named('x07b'), BY_NAME);
  const command = '--order queryname -o out.sam --threads 1 - b.sam';
  const pipe = { input: at.bytes('a.sam') };
  const [option] = /--naturalOrder \S+\d/.exec(at.refuse(command, 1, pipe));
  at.succeed(`${command} ${option}`, pipe);
  expect(splitSam(at.text('out.sam')).records.slice(0, 2)).toEqual(named('x7a', 'x07b'));
});

test.for([
  ['1.16.1', ['x07b', 'x7a']],
  ['1.21', ['x7a', 'x07b']],
])('where the names prove nothing, a header that says samtools %s decides', async ([version, order], { at }) => {
  const header = [...BY_NAME, `@PG\tID:samtools\tPN:samtools\tVN:${version}\tCL:samtools sort -n in.bam`];
  expect(await merged(at, [named('x7a'), named('x07b')], {}, header)).toEqual(named(...order));
});

test('a stated order is kept to, and an input against it is refused', async ({ at }) => {
  const stated = { naturalOrder: 'samtools-1.17' };
  expect(await merged(at, [named('x07b'), named('x7a')], stated)).toEqual(named('x7a', 'x07b'));
  await expect(merged(at, [named('x07b', 'x7a'), named('z')], stated)).rejects.toThrow('--naturalOrder samtools-1.16');
  await expect(merged(at, [[], []], { ...stated, order: 'none' })).rejects.toThrow('needs --order queryname');
});
