import { execFileSync } from 'node:child_process';
import { expect } from 'vitest';
import { parseArguments } from '../../dist/cli/arguments.js';
import { commandLineOf } from '../../dist/cli/command-line.js';
import { inspectFiles, mergeBam } from '../../dist/index.js';
import { adviceLines, inspectionTable } from '../../dist/inspect/inspection-text.js';
import { grouped, rg } from '../support/grouped';
import { seededRandom } from '../support/random';
import { HEADER, record, tagOf } from '../support/records';
import { isThorough } from '../support/thorough';
import { test } from '../support/workspace';

const inspect = (...files) => inspectFiles({ files, threads: 1 });

/** Runs a suggested command in this process, after a shell has split it into words. */
function follow({ command }) {
  const words = execFileSync('bash', { input: `printf '%s\\0' ${command}`, encoding: 'utf8' }).split('\0');
  expect(words[0]).toBe('mergeBam');
  return mergeBam({ ...commandLineOf(parseArguments(words.slice(1, -1))).options, threads: 1, log: undefined });
}

/** For each read: its RG tag as ID, with the other fields of the first @RG line that has that ID. */
async function labelsOf(at, path) {
  const { header, records } = await at.read(path.slice(at.folder.length));
  const lines = header
    .filter((line) => line.startsWith('@RG'))
    .map((line) =>
      Object.fromEntries(
        line
          .split('\t')
          .slice(1)
          .map((field) => [field.slice(0, 2), field.slice(3)]),
      ),
    );
  return records.map((line) => ({ ...lines.find(({ ID }) => ID === tagOf(line, 'RG')), ID: tagOf(line, 'RG') }));
}

const ODD = ['a\\tb', '{SM}', "it's", '-x', 'x y', 'NA', '#1', 'é', 'end\\'];
const IDS = ['g', 'h', 'g.FC.1', 'g.1', 'ungrouped', 'S', ...ODD];
const VALUES = {
  SM: ['S', 'S', 'T', 'g', 'a', ...ODD],
  LB: ['l', 'm', 'S_1', 'g_1', ...ODD],
  PL: ['ILLUMINA', 'ONT', 'ELEMENT'],
  PU: ['u', 'FC.1', 'u.g', 'FC.1.g'],
};
const NAMES = ['M:1:FC:1:1:1:', 'M:1:FC:2:1:1:', 'V35L2C003R012', 'SRR1.'];

function damagedFile(at, folder, random) {
  const ids = Array.from({ length: random.between(1, 4) }, () => random.pick(IDS));
  const fieldsOf = () => [
    ...Object.entries(VALUES).flatMap(([tag, values]) => (random.chance(0.6) ? `${tag}:${random.pick(values)}` : [])),
    ...(random.chance(0.2) ? [random.pick(['zz:1', 'DS:a b', 'CN:KCG', 'PM:'])] : []),
  ];
  const lines = ids.filter(() => random.chance(0.75)).map((id) => ['@RG', `ID:${id}`, ...fieldsOf()].join('\t'));
  const tags = [...ids, undefined].filter(() => random.chance(0.6));
  const names = NAMES.filter((_, index) => index === 0 || random.chance(0.4));
  const reads = Array.from({ length: 12 }, (_, index) => {
    const id = random.pick(tags);
    return record({ name: random.pick(names) + index, position: index + 1, tags: id ? [`RG:Z:${id}`] : [] });
  });
  return at.sam(`${folder}/${random.pick(['a', 'S', 'g', 'line\nbreak', ...ODD])}.sam`, reads, [...HEADER, ...lines]);
}

const SEEDS = isThorough ? 300 : 20;

test('the command for a damaged file fixes all findings, keeps every value, and merges nothing', async ({ at }) => {
  let followed = 0;
  for (let seed = 1; seed <= SEEDS; seed++) {
    const path = damagedFile(at, seed, seededRandom(seed));
    const before = await inspect(path);
    if (before.findings.length === 0) continue;
    const [suggestion] = before.suggestions;
    const about = `seed ${seed}: ${suggestion.command}`;
    await expect(follow(suggestion), about).resolves.toBeDefined();
    const after = await inspect(suggestion.output);
    // The user has to replace this word.
    const left = after.findings.filter(({ message }) => !message.includes('is "PLATFORM"'));
    expect([left, after.files[0].checksum], about).toEqual([[], before.files[0].checksum]);

    const [old, fixed] = [await labelsOf(at, path), await labelsOf(at, suggestion.output)];
    for (const [read, labels] of old.entries()) {
      for (const tag of ['SM', 'LB', 'PL', 'CN', 'DS', 'zz'])
        if (labels[tag]) expect(fixed[read][tag], about).toBe(labels[tag]);
      for (const tag of ['SM', 'LB', 'PL'].filter((each) => !labels[each] && !hasConflict(before)))
        expect(suggestion.guesses, about).toContainEqual(
          expect.objectContaining({ field: tag, value: fixed[read][tag] }),
        );
      for (const other of old.keys()) {
        if (old[other].ID === labels.ID) continue;
        expect(fixed[other].ID, about).not.toBe(fixed[read].ID);
        for (const tag of ['SM', 'LB'].filter((each) => !labels[each] && !hasConflict(before)))
          expect(fixed[other][tag], about).not.toBe(fixed[read][tag]);
      }
    }
    followed++;
  }
  expect(followed).toBeGreaterThan(SEEDS * 0.8);
}, 600_000);

/** A second line with the same ID may then supply a missing value. */
const hasConflict = ({ findings }) => findings.some(({ kind }) => kind === 'colliding-id');

test('files with the same name get different samples, and can be merged once they are fixed', async ({ at }) => {
  const paths = ['normal', 'tumour'].map((folder) => grouped(at, `${folder}/aligned.sam`, ['ID:1 PL:ONT'], ['1']));
  const { suggestions } = await inspect(...paths);
  for (const suggestion of suggestions) await follow(suggestion);
  const { files, findings } = await inspect(...suggestions.map(({ output }) => output));
  expect(findings).toEqual([]);
  expect(files.map(({ readGroups }) => readGroups[0].fields.SM)).toEqual(['aligned', 'aligned.2']);
});

test("a config's sample is used, and is not called a guess", async ({ at }) => {
  grouped(at, 'a.sam', [], ['x', 'y']);
  const { suggestions } = await inspectFiles({ config: at.write('c.tsv', 'P7\ta.sam\n'), threads: 1 });
  expect(suggestions[0].command).toContain('--setRG SM:P7');
  expect(suggestions[0].guesses.map(({ field }) => field)).not.toContain('SM');
});

test('many read groups give a few short lines, and the report has them all', async ({ at }) => {
  const ids = Array.from({ length: 400 }, (_, index) => `g${index}`);
  const file = (name, library) =>
    grouped(
      at,
      name,
      ids.map((id, n) => `ID:${id} SM:S LB:${library} PU:u${n >> 1}`),
      ids,
    );
  const report = await inspect(file('a.sam', 'l'), file('b.sam', 'm'));
  expect(adviceLines(report).join('\n').length).toBeLessThan(3000);
  expect(report.findings.map(({ readGroups }) => readGroups.length)).toEqual([400, 400, 400, 400, 400]);
  await follow(report.suggestions[1]);
  expect((await inspect(report.suggestions[1].output)).findings).toEqual([]);
});

test('a cell that a spreadsheet would interpret stays text, and the report is exact', async ({ at }) => {
  at.sam('a.sam', [record({ tags: ['RG:Z:-2'] })], [...HEADER, rg('ID:-2 SM:=1+1 LB:"x'), rg('ID:@a SM:+b LB:-')]);
  const report = await inspect(at.path('a.sam'));
  expect(
    inspectionTable(report)
      .slice(1)
      .map((row) => row.split('\t').slice(1, 4)),
  ).toEqual([
    ["'-2", "'=1+1", `'"x`],
    ["'@a", "'+b", '-'],
  ]);
  expect(report.files[0].readGroups[0].fields).toEqual({ ID: '-2', SM: '=1+1', LB: '"x' });
});

test("the output's name is escaped in the file for MultiQC", async ({ at }) => {
  const files = [grouped(at, 'a.sam', ['ID:g SM:S'], ['g'])];
  await mergeBam({ files, output: at.path('<b>.bam'), qc: true, threads: 1 });
  expect(at.json('<b>.bam_mqc.json').data).toEqual({ '&#60;b&#62;.bam': { g: 1 } });
});
