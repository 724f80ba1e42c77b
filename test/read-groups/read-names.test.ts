import { expect, test } from 'vitest';
import { compileNamePattern } from '../../dist/pipeline/regroup/name-pattern.js';
import { LaneReader, parseReadName } from '../../dist/pipeline/regroup/read-names.js';
import { seededRandom } from '../support/random';

const NAMES = {
  'A00152:414:H5WGHDSX2:3:1101:1234:5678': 'H5WGHDSX2.3',
  'A00152:414:H5WGHDSX2:3:1101:-12:5678:ACGT+TTGA': 'H5WGHDSX2.3',
  'AV1:run:2211:02:1101:12:56': '2211.02',
  'AV1:run:2211:2:1101:-12:-56': '2211.2',
  'HWI-ST999_0042:3:1101:1234:5678#ACGT/1': 'HWI-ST999_0042.3',
  'HWI-ST999:3:1101:-1234:-5678': 'HWI-ST999.3',
  '61ABCAAXX100108:3:55:3087:12679:BI': '61ABCAAXX100108.3',
  '61ABCAAXX100108:3:55:3087:12679:7a': '61ABCAAXX100108.3',
  'SRR12.34.1_HWI-ST999:3:1101:1234:5678': 'HWI-ST999.3',
  V350099999L2C003R01200012345: 'V350099999.2',
  'm64011_190830_220126/1/ccs': 'm64011_190830_220126',
  'm64011_190830_220126/17': 'm64011_190830_220126',
  'x/m64011_190830_220126/17': undefined,
  'm64011_190830_220126/17x': undefined,
  'm64011_1908/17': undefined,
  'x:V350099999L2C003R012': undefined,
  'x:y:A:414:FC:3:1101:1234:5678': undefined,
  'A:414:NA:3:1101:1234:5678': undefined,
  'A:414:F\x01C:3:1101:1234:5678': undefined,
  'A:414:FC:123456:1101:1234:5678': undefined,
  'HWI:9:1101:1234:5678': undefined,
  'HWI:3:1101:1234:5678:90': undefined,
  'SRR1.7': undefined,
};

test('each format of read names gives its flowcell and lane, and other names give none', () => {
  expect(Object.fromEntries(Object.keys(NAMES).map((name) => [name, parseReadName(name)?.unit]))).toStrictEqual(NAMES);
});

test('the shortcut for names that start alike finds the same lanes as the patterns', () => {
  const random = seededRandom(1);
  const reader = new LaneReader(undefined);
  const starts = ['A:4:FC:3', 'A:4:FC:4', 'A:4:22:3', 'A:4:FC:', 'HW:3:11:5', 'A:4:FC:31'];
  const ending = () => random.pick([':', ':', ':', ':', '', ':-', '/']) + random.pick(['7', '90', '19', '', 'x']);
  for (let round = 0; round < 20_000; round++) {
    const name = random.pick(starts) + Array.from({ length: random.between(0, 4) }, ending).join('');
    // The bytes after a name belong to other fields, and may look like more of it.
    const bytes = Uint8Array.from(Buffer.from(`9${name}${random.pick(['', '1:2:3', ':1:2:3'])}`));
    const found = reader.laneOf(new DataView(bytes.buffer), 1, 1 + name.length)?.unit;
    if (found !== parseReadName(name)?.unit) expect.fail(`${name} gives ${found}`);
  }
});

test("a pattern of the user's comes first, and may be written as in Python", () => {
  const pattern = compileNamePattern('^(?P<flowcell>[^:]+):(?P<lane>\\d+)');
  expect(['A:4:FC:3:1:2:3', 'A:x:FC:3:1:2:3'].map((name) => parseReadName(name, pattern).unit)).toEqual([
    'A.4',
    'FC.3',
  ]);
});

test.for([
  ['(', /^--namePattern "\(" is not a regular expression \(.+\)\. For example: '\^/],
  ['(?<lane>.)', /needs two named groups/],
  ['(?<flowcell>.)', /needs two named groups/],
])('the pattern %s is refused', ([source, message]) => {
  expect(() => compileNamePattern(source)).toThrow(
    expect.objectContaining({ code: 'INVALID_OPTION', message: expect.stringMatching(message) }),
  );
});
