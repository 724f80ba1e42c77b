import assert from 'node:assert';
import { StreamSource } from '../../../dist/base/io/sources/stream-source.js';
import { ContainerReader } from '../../../dist/formats/cram/layout/container-reader.js';
import { readFileStart } from '../../../dist/formats/cram/layout/file-header.js';
import { groupIdsOf } from '../../../dist/formats/cram/series/read-groups.js';
import { CRAM_TASKS } from '../../../dist/pipeline/cram/cram-tasks.js';
import { buildCram } from '../../support/cram';
import { mutate } from '../../support/mutation';
import { unlessRefused } from '../refusal';

const HEADER = ['@RG\tID:a\tSM:s', '@RG\tID:b\tSM:s'];
const read = (lane, more) => ({ name: `M:1:FC:${lane}:1:2:3`, ...more });
const CONTAINERS = [
  [[read(1, { group: 0 }), read(2, { group: 1 }), read(1)], [read(2, { group: 1 })]],
  [[read(1, { tag: 'a' }), read(2, { group: 1 })]],
];
const RULES = [
  { kind: 'kept' },
  { kind: 'one', line: HEADER[0] },
  { kind: 'mapped', file: 'in.cram', lines: new Map([[HEADER[0], HEADER[1]]]), droppedIds: new Set(), laneMoves: [] },
  { kind: 'named', naming: { sample: 's', library: '1' } },
];

/** The new containers, proved against the old. Undefined where they are left to samtools, or are not whole. */
async function repair(bytes, rule) {
  const source = new StreamSource('fuzzed.cram', [bytes]);
  const oldIds = groupIdsOf((await readFileStart(source)).header);
  const newIds = [...oldIds, 'FC.1.s_1', 'FC.2.s_1'];
  const checks = {
    orderCheck: { contigCount: 0, needsEveryPosition: true },
    uncertainContigs: new Set(),
    unsupportedTags: [],
    countsFlags: true,
    indexes: true,
  };
  const settings = { file: source.name, rule, oldIds, newIds, ...checks };
  const reader = new ContainerReader(source);
  const pieces = [];
  for (let run; (run = await reader.next());) {
    const job = () => ({ ...run, bytes: run.bytes.slice(), settings });
    const { bytes: written } = await CRAM_TASKS.copyContainers({ ...job(), writes: true });
    if (!written) return undefined;
    pieces.push(Buffer.from(written));
    const proof = await CRAM_TASKS.compareContainers({ ...job(), written, writtenOffset: 0 });
    assert.equal(proof.difference, undefined);
  }
  return reader.isAtMarker ? Buffer.concat(pieces) : undefined;
}

export function targets() {
  const sound = buildCram(HEADER, CONTAINERS);
  let parts = 0;
  buildCram(HEADER, CONTAINERS, { tamper: (_part, bytes) => (parts++, bytes) });
  return {
    cram: async (random) => {
      const rule = random.pick(RULES);
      const repaired = await unlessRefused(repair(mutate(random, sound), rule));
      assert(!repaired || repaired.equals(await repair(sound, rule)), 'a damaged file was read as other records');
      return repaired !== undefined;
    },

    // With right CRCs, the damage reaches the lengths, counts and landmarks.
    'cram-fields': async (random) => {
      let left = random.below(parts);
      const tamper = (_part, bytes) => (left-- === 0 ? mutate(random, bytes) : bytes);
      const options = {
        tamper,
        names: random.pick(['stop', 'length']),
        groups: random.chance(0.1) ? 'core' : 'external',
      };
      return (await unlessRefused(repair(buildCram(HEADER, CONTAINERS, options), random.pick(RULES)))) !== undefined;
    },
  };
}
