import { expect } from 'vitest';
import { readCohortConfig } from '../../dist/cohort/cohort-config.js';
import { readList } from '../../dist/index.js';
import { grouped, regrouped } from '../support/grouped';
import { seededRandom } from '../support/random';
import { isThorough } from '../support/thorough';
import { test } from '../support/workspace';

function tableAt(at, lines) {
  for (const name of ['a.bam', 'b.bam', 'bam/keep']) at.write(name, '');
  return at.write('table.txt', `${lines.join('\n')}\n`);
}

const fieldsOf = async (at, lines) => (await readList(tableAt(at, lines))).rows.map(({ fields }) => fields);

/** Lines the rows up as `column -t` does on the left, and R and pandas do on the right. */
function linedUp(rows, pad, gap) {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) => row.map((cell, column) => cell[pad](widths[column])).join(gap));
}

test('the cells of any lined-up list keep their columns', async ({ at }) => {
  for (let seed = 1; seed <= (isThorough ? 1500 : 60); seed++) {
    const random = seededRandom(seed);
    const tags = ['ID', 'SM', 'LB', 'PU', 'CN', 'DS'].sort(() => random.fraction() - 0.5);
    const wanted = ['x', 'y'].map((letter) =>
      Object.fromEntries(
        tags
          .filter((tag) => ['ID', 'SM'].includes(tag) || random.chance(0.5))
          .map((tag) => [tag, letter.repeat(random.between(1, 9))]),
      ),
    );
    const rows = wanted.map((fields, index) => [...tags.map((tag) => fields[tag] ?? ''), `${'ab'[index]}.bam`]);
    const [pad, gap] = [random.pick(['padEnd', 'padStart']), random.pick([' ', '  ', '    '])];
    const order = random.chance(0.5) ? (row) => row : (row) => row.toReversed();
    const lines = linedUp([[...tags, 'BAM'], ...rows].map(order), pad, gap);
    expect(await fieldsOf(at, lines), lines.join('\n')).toEqual(wanted);
  }
});

test.for([
  ['BAM ID SM LB', 'a.bam x S'],
  ['BAM      ID     SM     LB', 'a.bam x S'],
  ['BAM     ID    SM    LB', 'a.bam    x     S'],
  ['BAM  ID  SM  LB', 'a.bam  x  S'],
  ['BAM ID SM LB', 'a.bam\tx\tS'],
  ['BAM ID SM LB', 'a.bam    x    S'],
])('a short row that is not lined up fills the first columns: %j', async (lines, { at }) => {
  expect(await fieldsOf(at, lines)).toEqual([{ ID: 'x', SM: 'S' }]);
});

test.for([
  ['BAM    ID  SM  LB     PU', 'a.bam  x   S            lib1'],
  ['BAM ID SM LB PU', 'a.bam x S  u'],
  ['BAM    ID  SM  LB      PU', 'a.bam  x   S   my lib'],
  ['BAM    ID  SM  LB  PU', 'a.bam  x   S       my unit'],
  ['BAM\t\tID\tSM\tLB', 'a.bam\tx\tS\tl'],
])('a row that can be read in two ways is refused: %j', async (lines, { at }) => {
  await expect(fieldsOf(at, lines)).rejects.toThrow(/row 2: it (is not clear which column|has a value in a column)/);
});

test('an empty cell of an --editRG table leaves its field unchanged', async ({ at }) => {
  grouped(at, 'a.sam', ['ID:lane2 SM:S LB:l'], ['lane2']);
  const editRG = tableAt(at, ['OLD    ID    SM  LB', 'lane2  L002      lib2']);
  expect((await regrouped(at, ['a.sam'], { editRG })).lines).toEqual(['ID:L002 SM:S LB:lib2']);
});

test('an empty cell of a BED file does not shift the next number', async ({ at }) => {
  grouped(at, 'a.sam', [], [undefined]);
  const regionFile = at.write('r.bed', 'chrom  start  end  score\nchr1   0           900\n');
  await expect(regrouped(at, ['a.sam'], { regionFile })).rejects.toThrow(/row 2: .* is not a BED line/);
});

async function configOf(at, lines) {
  const { table, rows } = await readCohortConfig(tableAt(at, lines));
  table.throwProblems();
  return { rows: rows.map(({ sample, centre, library }) => [sample, centre, library]), warnings: table.warnings };
}

test.for([
  [['sample\tbam\tLB', 'S\ta.bam\tl'], undefined],
  [['sample bam LB', 'S a.bam l'], undefined],
  [['#sample\tbam\tlibrary', 'S\ta.bam\tl'], undefined],
  [['# sample bam lib', 'S\ta.bam\tl'], undefined],
  [['LB,CN,Path,SM', 'l,KCG,a.bam,S'], 'KCG'],
  [['BAM file;Library ID;Sample name;Center', 'a.bam;l;S;'], undefined],
  [['sample  bam    centre  library', 'S       a.bam          l'], undefined],
  [['CN   sample  bam    LB', '     S       a.bam  l'], undefined],
  [['sample  bam    centre           library', 'S       a.bam  Broad Institute  l  # again'], 'Broad Institute'],
])('a config is read by its column names: %j', async ([lines, centre], { at }) => {
  expect(await configOf(at, lines)).toEqual({ rows: [['S', centre, 'l']], warnings: [] });
});

test('a lined-up config without a header keeps its columns', async ({ at }) => {
  const { rows } = await configOf(at, ['S  a.bam  KCG  1', 'S  b.bam       2']);
  expect(rows[1]).toEqual(['S', undefined, '2']);
});

test("a config's unknown columns get a warning, and repeated or missing ones are refused", async ({ at }) => {
  expect(await configOf(at, ['sample\tbam\tnotes\tlibary\tLB', 'S\ta.bam\t#3\tx\tl'])).toEqual({
    rows: [['S', undefined, 'l']],
    warnings: [expect.stringContaining('"notes" is unknown'), expect.stringContaining('"libary" is unknown')],
  });
  await expect(configOf(at, ['SM\tbam\tsample', 'S\ta.bam\tT'])).rejects.toThrow('both give the sample');
  await expect(configOf(at, ['bam\tLB', 'a.bam\tl'])).rejects.toThrow('column sample is missing');
});

test.for(['NA', 'NaN', 'nan', 'None', 'NULL'])(
  '%s gets a warning wherever it becomes a field',
  async (value, { at }) => {
    const warning = expect.stringContaining(`is "${value}", which R and pandas write`);
    expect((await readList(tableAt(at, ['BAM\tID\tSM', `a.bam\tx\t${value}`]))).warnings).toEqual([warning]);
    expect((await configOf(at, [`${value}\ta.bam\t${value}\t${value}`])).warnings).toEqual([warning, warning, warning]);
    grouped(at, 'a.sam', ['ID:g SM:S'], ['g']);
    const lanes = { mode: 'flowcell-lane', sample: 'S' };
    for (const options of [{ setRG: `LB:${value}` }, { sample: value }, { ...lanes, library: value }])
      expect((await regrouped(at, ['a.sam'], options)).warnings).toEqual(warning);
  },
);
