// A long input is converted in WebAssembly and a single short record in JavaScript. Both must give the same result.
import { expect, test } from 'vitest';
import { ByteBuilder } from '../../dist/base/support/bytes.js';
import { headerOfLines } from '../../dist/formats/header/header-lines.js';
import { parseSamLines } from '../../dist/formats/sam/sam-parser.js';
import { printSamLines } from '../../dist/formats/sam/sam-printer.js';

const CASES = Number(process.env.SAM_CASES ?? 1500);
const CONTIGS = [
  'chr1',
  'chr2',
  'a_name_of_16_b_1',
  'a_name_longer_than_16_1',
  'a_name_longer_than_16_2',
  'n'.repeat(300),
];
const { references } = headerOfLines(
  CONTIGS.map((name) => `@SQ\tSN:${name}\tLN:2147483647`),
  'header',
);
const EDGES = [0, 7, 8, 10, 14, 15, 16, 17, 20, 26, 29, 31, 32].flatMap((bits) => [2 ** bits - 1, 2 ** bits]);
const FLOATS = ['0', '-0.0', '0.1', '12.5', '0.999876', '16777217', '1e-5', '.5', '3.', '0.12345678901234567', 'nan'];

let state = 1;
const below = (limit) => (state = (state * 48271) % 2147483647) % limit;
const pick = (items) => items[below(items.length)];
const repeat = (count, make) => Array.from({ length: count }, make).join('');
const upTo = (highest) => Math.min(highest, below(2) ? pick(EDGES) : 10 ** below(10) - below(2));
const between = (lowest, highest) => (lowest < 0 && below(2) ? -upTo(-lowest) : upTo(highest));
const visible = () => String.fromCharCode(33 + below(94));
const ARRAYS = {
  c: [-128, 127],
  C: [0, 255],
  s: [-32768, 32767],
  S: [0, 65535],
  i: [-(2 ** 31), 2 ** 31 - 1],
  I: [0, 2 ** 32 - 1],
};
const TAGS = [
  () => `i:${between(-(2 ** 31), 2 ** 32 - 1)}`,
  () => `Z:${repeat(below(40), visible)}`,
  () => `A:${visible()}`,
  () => pick([`f:${pick(FLOATS)}`, `f:${below(1e6) / 1e3}`, `B:f,1.5,${pick(FLOATS)}`, 'H:1AE3', 'd:0.1', 'Z:é x']),
  (type = pick(Object.keys(ARRAYS))) => `B:${type}${repeat(below(5), () => `,${between(...ARRAYS[type])}`)}`,
];

function randomLine() {
  const bases = below(70);
  const letters = below(8) ? 'ACGTN' : 'ACGT=MRn.';
  const fields = [
    `r${repeat(below(20) ? below(40) : 253, visible)}`,
    upTo(65535),
    pick([...CONTIGS, '*']),
    upTo(2 ** 31 - 1),
    upTo(255),
    repeat(below(4), () => `${upTo(2 ** 28 - 1)}${pick('MIDNSHP=X')}`) || '*',
    pick(['=', '=', '*', ...CONTIGS, 'unknown']),
    upTo(2 ** 31 - 1),
    between(-(2 ** 31), 2 ** 31 - 1),
    repeat(bases, () => pick(letters)) || '*',
    (below(6) && repeat(bases, visible)) || '*',
  ];
  const tags = repeat(below(4), () => `\tX${below(10)}:${pick(TAGS)()}`);
  return Buffer.from(`${fields.join('\t')}${tags}${below(9) ? '' : '\r'}\n`, 'latin1');
}

function parse(text) {
  const out = new ByteBuilder();
  const respelled = parseSamLines(text, references, out, true);
  return { bytes: Buffer.from(out.contents()), respelled };
}

function print(records) {
  const out = new ByteBuilder();
  printSamLines(records, references, out);
  return { bytes: Buffer.from(out.contents()) };
}

/** The result for `item` after `padding`, without the part that comes from the padding. */
function outcome(convert, item, padding = { input: Buffer.alloc(0), outputBytes: 0, lines: 0 }) {
  try {
    const { bytes, respelled } = convert(Buffer.concat([padding.input, item]));
    return `${bytes.toString('latin1', padding.outputBytes)} ${respelled}`;
  } catch (error) {
    return `${error.message} ${error.readName} ${convert === parse && error.index - padding.lines}`;
  }
}

const PADDING_LINE = Buffer.from(`pad\t4\t*\t0\t0\t*\t*\t0\t0\t*\t*\tXZ:Z:${'x'.repeat(5000)}\n`);
const PADDING_RECORD = parse(PADDING_LINE).bytes;

test('many random records are converted as each one is alone', () => {
  const lines = Array.from({ length: 2 * CASES }, randomLine);
  const records = lines.map((line) => parse(line).bytes);
  expect(Buffer.concat(records).length).toBeGreaterThan(2 ** 18);
  expect(parse(Buffer.concat(lines)).bytes.equals(Buffer.concat(records))).toBe(true);
  expect(print(Buffer.concat(records)).bytes.equals(Buffer.concat(records.map((each) => print(each).bytes)))).toBe(
    true,
  );
});

test('a damaged line gives the same record or the same error', () => {
  const padding = { input: PADDING_LINE, outputBytes: PADDING_RECORD.length, lines: 1 };
  for (let index = 0; index < CASES; index++) {
    const line = [...randomLine()];
    const bytes = Buffer.from(
      repeat(below(3), () => pick('\t\n\r\0 \x7f*=@-+.,:0199MAci')),
      'latin1',
    );
    line.splice(below(line.length - 1), below(2), ...bytes);
    expect(outcome(parse, Buffer.from(line), padding)).toBe(outcome(parse, Buffer.from(line)));
  }
});

test.for(['name', 'qualities', 'key', 'text', 'character'])('a byte that SAM cannot store is refused: %s', (place) => {
  const record = parse(Buffer.from('name\t0\tchr1\t1\t0\t4M\t*\t0\t0\tACGT\tFFFF\tXZ:Z:text\tXA:A:~\n')).bytes;
  const marks = { name: 'ame', qualities: '%%%%', key: 'XA', text: 'ext', character: '~' };
  record[record.indexOf(marks[place])] = place === 'qualities' ? 94 : 10;
  expect(() => print(Buffer.concat([PADDING_RECORD, record]))).toThrow(place === 'qualities' ? /above 93/ : /a tab/);
});

test('a record that is larger than the window, and a long CIGAR, are converted among others', () => {
  const large = `large\t4\t*\t0\t0\t*\t*\t0\t0\t${'ACGT'.repeat(100_000)}\t*\n`;
  const cigar = `cigar\t0\tchr1\t1\t0\t${'1M1D'.repeat(33_000)}\t*\t0\t0\t${'A'.repeat(33_000)}\t*\n`;
  const text = Buffer.from([large, cigar, large].join(PADDING_LINE.toString()));
  expect(print(parse(text).bytes).bytes.equals(text)).toBe(true);
});
