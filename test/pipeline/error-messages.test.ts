// The whole text and the code of the errors that the threads raise.
import { expect } from 'vitest';
import { mergeBam } from '../../dist/index.js';
import { buildCram } from '../support/cram';
import { HEADER, record } from '../support/records';
import { test } from '../support/workspace';

const GROUPED = [...HEADER, '@RG\tID:g\tSM:S'];
const LANES = { mode: 'flowcell-lane', sample: 'S' };
const sam =
  (fields, header = GROUPED) =>
  (at) =>
    at.sam('in', [record(fields)], header);
const cram = (read) => (at) => at.write('in', buildCram(GROUPED, [[[{ name: 'r', ...read }]]]));

const CASES = {
  'unknown name': [sam({}), LANES],
  'unknown name, with a pattern': [sam({}), { ...LANES, namePattern: '(?<flowcell>X)(?<lane>1)' }],
  'unknown name in CRAM': [cram({}), { ...LANES, output: 'out.cram' }],
  'missing field': [sam({}), { setRG: 'PU:{LB}' }],
  'missing field of a lane': [sam({ name: 'M:1:FC:1:1:2:3' }), { ...LANES, setRG: 'PU:{CN}' }],
  'dropped group in use': [sam({ tags: ['RG:Z:g'] }), { dropRG: 'g' }],
  'empty ID': [sam({ tags: ['RG:Z:'] }), { declareRG: true }],
  'unprintable ID': [sam({ tags: ['RG:Z:a\x01'] }), { declareRG: true }],
  'lost line in CRAM': [cram({ group: 4 }), { sample: 'T', output: 'out.cram' }],
  'BAI of a long contig': [sam({}, ['@SQ\tSN:chr1\tLN:600000000']), { indexFile: 'out.BAI' }],
  'undeclared group': [sam({ tags: ['RG:Z:x'] }), { verify: true }],
};

test('each error names the place, the cause and the remedy', async ({ at }) => {
  const lines = [];
  for (const [title, [input, { output = 'out.bam', indexFile, ...options }]] of Object.entries(CASES)) {
    const paths = { files: [input(at)], output: at.path(output), indexFile: indexFile && at.path(indexFile) };
    const { code, message } = await mergeBam({ ...paths, ...options, threads: 1 }).catch((error) => error);
    lines.push(`${title}: ${code}\n${message.replaceAll(`${at.folder}/`, '')}`);
  }
  expect(lines.join('\n\n')).toMatchInlineSnapshot(`
    "unknown name: UNKNOWN_READ_NAME
    in, line 6 (read read): its name does not match the Illumina, MGI or PacBio formats, so the flowcell and lane number cannot be read from it. Give --namePattern REGEX with the groups (?<flowcell>...) and (?<lane>...), or --unknownLane ID to put such reads in one read group, or give the whole file one read group with --list.

    unknown name, with a pattern: UNKNOWN_READ_NAME
    in, line 6 (read read): its name matches neither --namePattern nor the Illumina, MGI or PacBio formats, so the flowcell and lane number cannot be read from it. Give --namePattern REGEX with the groups (?<flowcell>...) and (?<lane>...), or --unknownLane ID to put such reads in one read group, or give the whole file one read group with --list.

    unknown name in CRAM: UNKNOWN_READ_NAME
    in, CRAM container at byte 164: read r: its name does not match the Illumina, MGI or PacBio formats, so the flowcell and lane number cannot be read from it. Give --namePattern REGEX with the groups (?<flowcell>...) and (?<lane>...), or --unknownLane ID to put such reads in one read group, or give the whole file one read group with --list.

    missing field: INVALID_HEADER
    --setRG "PU:{LB}" needs the field LB, but the read group "g" of in does not have it. Write a value in place of {LB}.

    missing field of a lane: INVALID_HEADER
    --setRG "PU:{CN}" needs the field CN, but the read group "FC.1.S_1" of flowcell-lane mode does not have it. Write a value in place of {CN}.

    dropped group in use: INVALID_HEADER
    in has reads in the read group "g", so --dropRG cannot remove its @RG line. Keep the line, or use --editRG to merge this read group into another.

    empty ID: INVALID_RECORD
    in has reads with the RG tag "", which cannot be the ID of an @RG line. Give them a read group with --defaultRG.

    unprintable ID: INVALID_RECORD
    in has reads with the RG tag "a\\x01", which cannot be the ID of an @RG line. Give all reads a new read group with --readGroup.

    lost line in CRAM: INVALID_RECORD
    in, CRAM container at byte 164: a read has read group number 4, but the header has 1 @RG lines. Give all reads new read groups with --readGroup or --mode flowcell-lane.

    BAI of a long contig: INVALID_OPTION
    The index out.BAI cannot be a BAI, because a contig is longer than 2^29 bases. End its name in .csi.

    undeclared group: VERIFY_FAILED
    Verification of out.bam failed: some reads have the RG tag "x", which has no @RG line (use --declareRG to add one). The output was not saved, so keep the input files."
  `);
});
