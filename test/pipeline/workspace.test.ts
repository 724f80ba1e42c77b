// Each step that WebAssembly takes has a JavaScript fallback. These tests hold the two to the same results.
import { expect, test } from 'vitest';
import { viewOf } from '../../dist/base/support/bytes.js';
import { RecordChecker } from '../../dist/formats/bam/structure-check.js';
import { TagKey } from '../../dist/formats/bam/tag-layout.js';
import { Row } from '../../dist/pipeline/batch/record-batch.js';
import { Workspace } from '../../dist/pipeline/batch/workspace.js';
import { parseReadName } from '../../dist/pipeline/regroup/read-names.js';
import { seededRandom } from '../support/random';
import { buildRecords, record } from '../support/records';
import { decoded, encoded, REFERENCE_COUNT, SAMPLES, withEachBitFlipped } from './sample-records';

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
  const readSettings = { tagEdits, fingerprintWithout: tagEdits ? [TagKey.ReadGroup] : [] };
  // A record that is not whole makes the chunk too large for the workspace, and adds nothing to the batch.
  const giant = encoded(record({ contig: '*', sequence: 'A'.repeat(2 ** 21) })).subarray(0, -1);
  const [inside, outside] = [records, Buffer.concat([records, giant])].map((bytes) => {
    const { bytes: batch, rows, count, fingerprint, taggedFingerprint, readGroups } = decoded(bytes, readSettings);
    const table = rows.filter((_, cell) => cell % Row.Width <= Row.Flag && cell <= count * Row.Width);
    const contents = Buffer.from(batch.subarray(0, table.at(-1))).toString('latin1');
    return { contents, table: table.join(), count, fingerprint, taggedFingerprint, readGroups };
  });
  expect(inside.count).toBe(1504);
  expect(inside).toEqual(outside);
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
