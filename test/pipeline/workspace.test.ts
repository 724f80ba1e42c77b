// Each step that WebAssembly takes has a JavaScript fallback. These tests hold the two to the same results.
import { expect, test } from 'vitest';
import { viewOf } from '../../dist/base/support/bytes.js';
import { RecordChecker } from '../../dist/formats/bam/structure-check.js';
import { Field } from '../../dist/formats/bam/record-layout.js';
import { SortKeys } from '../../dist/formats/order/sort-keys.js';
import { LoserTree } from '../../dist/pipeline/merge/loser-tree.js';
import { TagKey } from '../../dist/formats/bam/tag-layout.js';
import { Row } from '../../dist/pipeline/batch/record-batch.js';
import { Workspace } from '../../dist/pipeline/batch/workspace.js';
import { parseReadName } from '../../dist/pipeline/regroup/read-names.js';
import { seededRandom } from '../support/random';
import { buildRecords, record } from '../support/records';
import { decoded, encoded, REFERENCE_COUNT, SAMPLES, withEachBitFlipped } from './sample-records';
import { crowdedReads } from '../duplicates/crowded-reads';

// A record that is not whole makes a chunk too large for the workspace, and adds nothing to its batch.
const GIANT = encoded(record({ contig: '*', sequence: 'A'.repeat(2 ** 21) })).subarray(0, -1);
const insideAndOutside = (records) => [records, Buffer.concat([records, GIANT])];

function isSound(bytes) {
  try {
    return new RecordChecker(REFERENCE_COUNT).check(viewOf(bytes), 0, bytes.length);
  } catch {
    return false;
  }
}

test('the same damaged records are refused', () => {
  const workspace = Workspace.get();
  const verdicts = [0, 0];
  for (const bytes of SAMPLES.map((line) => encoded(line))) {
    const cut = Array.from(bytes, (_, at) => ({ at, changed: Buffer.from(bytes.subarray(0, at)) }));
    for (const { at, changed } of cut) if (at >= 4) changed.writeInt32LE(at - 4);
    for (const { at, bit, changed } of [...withEachBitFlipped(bytes), ...cut]) {
      workspace.emptied().append(changed);
      const passed = workspace.check(0, changed.length, REFERENCE_COUNT, -1);
      expect(passed, `bit ${bit} of byte ${at}`).toBe(Number(isSound(changed)));
      verdicts[passed]++;
    }
  }
  expect(Math.min(...verdicts)).toBeGreaterThan(1000);
});

const mapped = {
  kind: 'mapped',
  lines: new Map([['@RG\tID:old', '@RG\tID:a-longer-name']]),
  droppedIds: new Set(),
  laneMoves: [],
};

test.each([
  ['no edits', undefined],
  ['one group', { groups: { kind: 'one', line: '@RG\tID:new' } }],
  ['a new ID for some', { groups: mapped }],
])('a chunk gives the same batch outside the workspace, with %s', (_, tagEdits) => {
  const long = record({ cigar: '5001M', sequence: 'ACG'.repeat(1667), tags: ['RG:Z:other', 'NM:i:0'] });
  const records = encoded(...SAMPLES.toSpliced(2, 1), long, ...buildRecords(1, 1500));
  const readSettings = { tagEdits, fingerprintWithout: tagEdits ? [TagKey.ReadGroup] : [], sampleCapacity: 500 };
  const [inside, outside] = insideAndOutside(records).map((bytes) => {
    const { bytes: batch, rows, count, ...found } = decoded(bytes, readSettings);
    const { fingerprint, taggedFingerprint, readGroups, replaced, kinds, sample } = found;
    const table = rows.filter((_, cell) => cell % Row.Width <= Row.Flag && cell <= count * Row.Width);
    const contents = Buffer.from(batch.subarray(0, table.at(-1))).toString('latin1');
    return {
      contents,
      table: table.join(),
      count,
      fingerprint,
      taggedFingerprint,
      readGroups,
      replaced,
      kinds,
      sample,
    };
  });
  expect(inside.count).toBe(1504);
  expect(inside.sample.hashes.length).toBeGreaterThan(100);
  expect(inside).toEqual(outside);
});

test.each([1, 5, 256, 257])('%i read groups are told apart in the same way', (groups) => {
  // These differ in one place or in their length, and many have the same sample for the hash table.
  const ids = Array.from({ length: groups }, (_, at) => (at % 2 ? `${at}${'x'.repeat(40)}` : 'y'.repeat(at / 2)));
  const tags = [...ids.map((id) => [`RG:Z:${id}`]), [], ['RG:i:1']];
  const random = seededRandom(groups);
  const drawn = [...tags, ...Array.from({ length: 1000 }, () => random.pick(tags))];
  const records = encoded(...drawn.map((each) => record({ tags: ['NM:i:0', ...each] })));
  const [inside, outside] = insideAndOutside(records).map((bytes) => {
    const { readGroups, taggedFingerprint } = decoded(bytes, { fingerprintWithout: [TagKey.ReadGroup] });
    return { readGroups: [...readGroups], taggedFingerprint };
  });
  expect(inside.readGroups).toEqual(ids.map((id) => [id, drawn.filter(([tag]) => tag === `RG:Z:${id}`).length]));
  expect(inside).toEqual(outside);
});

/** Few places, so that many reads tie. They include the first and last position, and unplaced reads that have one. */
function crowdedRead(random, index) {
  const contig = random.pick(['chr1', 'chr1', 'chr2', '*']);
  const bytes = encoded(
    record({
      name: random.pick(['*', 'a', `read-${index}`, 'n'.repeat(random.between(1, 40))]),
      flag: random.pick([0, 16, 20, 65, 145, 256, 2064]),
      sequence: 'ACGT'.repeat(random.between(1, 30)),
      ...{ contig, cigar: '*', mapq: random.pick([4, 5]), mate: random.pick(['chr1', '*']) },
    }),
  );
  bytes.writeInt32LE(random.pick([-1, 0, 1, 2 ** 30, 2 ** 31 - 2]), Field.Position);
  return bytes;
}

test('small batches are counted, sampled and checked for order in the same way', () => {
  const random = seededRandom(21);
  const verdicts = [0, 0];
  for (let round = 0; round < 150; round++) {
    const records = Buffer.concat(Array.from({ length: random.between(2, 4) }, (_, at) => crowdedRead(random, at)));
    const [inside, outside] = insideAndOutside(records).map((bytes) => {
      const { kinds, sample, disorder } = decoded(bytes, {
        order: 'coordinate',
        toleratesDisorder: true,
        sampleCapacity: 9,
      });
      return { kinds, sample, firstOutOfOrder: disorder?.index };
    });
    expect(inside).toEqual(outside);
    verdicts[Number(inside.firstOutOfOrder === undefined)]++;
  }
  expect(Math.min(...verdicts)).toBeGreaterThan(20);
});

test.each([false, true])('stretches are merged in the same order (as for a sort: %s)', (isSort) => {
  const random = seededRandom(7);
  for (const stretches of [2, 3, 5, 16, 300]) {
    const bounds = new Int32Array(stretches + 1);
    for (let at = 1; at <= stretches; at++) bounds[at] = bounds[at - 1] + random.between(1, 6);
    const table = decoded(Buffer.concat(Array.from({ length: bounds.at(-1) }, (_, at) => crowdedRead(random, at))));
    const expected = new LoserTree(table, bounds, new SortKeys({ order: 'coordinate', isSort })).merge();
    expect(Workspace.get().mergeByCoordinate(bounds, isSort)).toEqual(expected);
  }
});

test('names are twins only where they give the same lane', () => {
  const random = seededRandom(4);
  const usual = () =>
    `${random.pick(['M', 'A00152', 'a-long-instrument'])}:7:${random.pick(['FC', 'HX', '12'])}:${random.below(3)}:11:25:3`;
  const odd = (name, at) => name.slice(0, at) + random.pick(['', ':', 'x', '5', '-']) + name.slice(at + 1);
  let twinned = 0;
  for (let round = 0; round < 60; round++) {
    const names = Array.from({ length: 400 }, usual).map((name) => {
      if (random.chance(0.1)) return name.slice(0, random.below(name.length));
      return random.chance(0.4) ? odd(name, random.below(name.length)) : name;
    });
    let end = 0;
    const ends = Int32Array.from(names, ({ length }) => (end += length));
    const starts = ends.map((each, index) => each - names[index].length);
    Workspace.get()
      .sameLanes(Buffer.from(names.join('')), starts, ends)
      .forEach((earlier, index) => {
        if (earlier === index) return;
        twinned++;
        const [lane, other] = [index, earlier].map((at) => parseReadName(names[at])?.unit);
        if (earlier > index || lane !== other) expect.fail(`${names[index]} is not in the lane of ${names[earlier]}`);
      });
  }
  expect(twinned).toBeGreaterThan(8000);
});

test('the summaries for duplicate marking are the same', () => {
  const random = seededRandom(1);
  const names = ['a:1:-5:70000:-3x', 'a:b:c:d:1:2:3:ACGT', 'a:b:1:2:3:4', 'a:b:c:d:e', ':'.repeat(40), 'a:b:1:2:3:'];
  const lines = [
    ...crowdedReads(random, 400, { longClips: 0.2 }),
    ...names.map((name) => record({ name })),
    ...[15, 16, 17, 500].map((bases) =>
      record({ flag: 16, cigar: `${bases}M`, sequence: 'A'.repeat(bases), qualities: random.text('/0~', bases) }),
    ),
    record({ flag: 528, cigar: '4S9N', qualities: 'FFFF', tags: ['CG:B:I,37,32,82,32,21'] }),
  ];
  const [inside, outside] = insideAndOutside(encoded(...lines)).map((bytes) => {
    const { bytes: summaries, count } = decoded(bytes, { onlyCounts: true, summaries: { umiTag: 0x5852 } });
    return [...new Int32Array(summaries.slice(0, 64 * count).buffer)];
  });
  expect(inside).toHaveLength(16 * lines.length);
  expect(inside).toEqual(outside);
});
