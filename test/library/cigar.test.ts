import { expect, test } from 'vitest';
import { Cigar } from '../../dist/index.js';

const _ = undefined;
const cigar = Cigar.parse('4M10N4M3I2M4D3M');
const upTo = (count, from = 0) => Array.from({ length: count }, (each, index) => from + index);
const QUERY_INDEXES = [0, 1, 2, 3, _, _, _, _, _, _, _, _, _, _, 4, 5, 6, 7, 11, 12, _, _, _, _, 13, 14, 15, _, _];

test('maps the read to the reference', () => {
  expect(upTo(18).map((index) => cigar.referenceOffsetAt(index))).toEqual([
    0,
    1,
    2,
    3,
    14,
    15,
    16,
    17,
    _,
    _,
    _,
    18,
    19,
    24,
    25,
    26,
    _,
    _,
  ]);
  expect(upTo(18).map((index) => cigar.referencePositionAt(index, 5))).toEqual([
    5,
    6,
    7,
    8,
    19,
    20,
    21,
    22,
    _,
    _,
    _,
    23,
    24,
    29,
    30,
    31,
    _,
    _,
  ]);
});

test('maps the reference to the read', () => {
  expect(upTo(29).map((offset) => cigar.queryIndexAtOffset(offset))).toEqual(QUERY_INDEXES);
  expect(upTo(29, 5).map((position) => cigar.queryIndexAtPosition(position, 5))).toEqual(QUERY_INDEXES);
  expect([cigar.queryIndexAtPosition(4, 5), cigar.referenceOffsetAt(-1), cigar.referenceOffsetAt(0.5)]).toEqual([
    _,
    _,
    _,
  ]);
});

test('maps a plain spliced read both ways', () => {
  const spliced = Cigar.parse('4M10N4M');
  expect(upTo(9).map((index) => spliced.referenceOffsetAt(index))).toEqual([0, 1, 2, 3, 14, 15, 16, 17, _]);
  expect(upTo(19).map((offset) => spliced.queryIndexAtOffset(offset))).toEqual([...QUERY_INDEXES.slice(0, 18), _]);
});

test.for([
  [5, 32, 5, 13],
  [5, 31, 5, 12],
  [0, 100, 5, 13],
  [-1, -1, 5, 13],
  [_, _, 5, 13],
  [-1, 10, 5, 4],
  [10, -1, 5, 9],
  [9, 19, 5, 0],
  [9, 20, 5, 1],
  [9, 6, 5, 0],
  [0, 5, 5, 0],
  [32, 40, 5, 0],
  [0, 5, 1, 4],
  [32, 40, 32, 4],
])('from %s to %s, a read at %i overlaps by %i', ([start, end, alignmentStart, overlaps]) => {
  expect(cigar.countOverlaps(start, end, alignmentStart)).toBe(overlaps);
});

test('has lengths, operations and an expanded form', () => {
  expect([cigar.queryLength, cigar.referenceLength, cigar.size]).toEqual([16, 27, 7]);
  expect(cigar.at(1)).toEqual({ operator: 'N', length: 10 });
  expect(Cigar.parse('3M').expand()).toBe('MMM');
  const clipped = Cigar.parse('2H3S1=1P2X');
  expect([clipped.queryLength, clipped.referenceLength, clipped.expand()]).toEqual([6, 3, 'HHSSS=PXX']);
  expect([clipped.referenceOffsetAt(2), clipped.referenceOffsetAt(3)]).toEqual([_, 0]);
});

test('is built by appending, which joins like operations and changes nothing in place', () => {
  const start = new Cigar([{ operator: 'M', length: 1 }]);
  const built = start.append('3M10N').append({ operator: 'M', length: 4 }).append(Cigar.parse('3I2M4D3M'));
  expect([built.equals(cigar), start.equals(cigar), String(start), String(new Cigar())]).toEqual([
    true,
    false,
    '1M',
    '*',
  ]);
});

test.for(['4', 'M', '4M2', '4Q', '-4M', '4.5M', '4M 2I', '268435456M'])('%j is no CIGAR', (text) => {
  expect(() => Cigar.parse(text)).toThrow(expect.objectContaining({ code: 'INVALID_CIGAR' }));
});
