import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { hasSamtools } from './support/tools';
import { ROOT, test } from './support/workspace';

const pageText = (page) => readFileSync(join(ROOT, 'docs', page), 'utf8');

function examplesOf(page, language) {
  return [...pageText(page).matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, 'gm'))].map(([, code]) => code);
}

function runInFixtures(at, script) {
  cpSync(join(ROOT, 'fixtures'), at.folder, { recursive: true });
  const run = at.shell(`set -e; ${script}`);
  expect(run.status, run.stdout + run.stderr).toBe(0);
  return run.stdout;
}

/** Each `sh` block of a page, with the `output` block that follows it, if there is one. */
function commandsOf(page) {
  const blocks = [...pageText(page).matchAll(/^```sh\n([^]*?)^```\n(?:\n```output\n([^]*?)^```)?/gm)];
  return blocks.map(([, code, output]) => ({ code, output }));
}

/** Pages align columns with spaces, where the programs print tabs. */
const withoutAlignment = (text) => text.replace(/[ \t]+/g, ' ');

function expectShownOutput(at, page) {
  const commands = commandsOf(page);
  const shown = commands.flatMap(({ output }) => output ?? []);
  expect(shown, 'every output block follows an sh block').toEqual(examplesOf(page, 'output'));
  const script = commands.map(({ code }) => `${code}printf '\\0'\n`).join('');
  const printed = runInFixtures(at, `exec 2>&1; ${script}`).split('\0');
  commands.forEach(({ code, output }, index) => {
    if (output !== undefined) expect(withoutAlignment(printed[index]), code).toBe(withoutAlignment(output));
  });
}

const pages = readdirSync(join(ROOT, 'docs')).filter((name) => name.endsWith('.md'));
const pagesWithCommands = pages.filter((page) => commandsOf(page).length > 0);

test.for(pagesWithCommands)('the commands in docs/%s run, and print what it shows', (page, { at, skip }) => {
  skip(!hasSamtools && commandsOf(page).some(({ code }) => code.includes('samtools ')));
  expectShownOutput(at, page);
});

test('the commands in the README print what it shows', ({ at }) => {
  for (const folder of ['bin', 'fixtures']) symlinkSync(join(ROOT, folder), at.path(folder));
  expect(examplesOf('../README.md', 'output')).not.toEqual([]);
  expectShownOutput(at, '../README.md');
});

test.skipIf(!hasSamtools)('the examples in the help run', ({ at }) => {
  const examples = at.succeed('--help').stdout.split(/^Examples.*$/m)[1];
  expect(runInFixtures(at, examples)).toMatch(/^6\n[^]*repaired\/lane2\.rh\.bam +8 +1 +done/);
});

test('the programs in docs/library.md compile under strict, and print what they say', ({ at }) => {
  const programs = examplesOf('library.md', 'ts');
  programs.forEach((code, index) => at.write(`${index}.mts`, code));
  mkdirSync(at.path('node_modules'));
  symlinkSync(ROOT, at.path('node_modules/mergebam'));
  const compile = `"$NODE" node_modules/mergebam/node_modules/typescript/bin/tsc --strict --skipLibCheck --module nodenext --target es2022 *.mts`;
  const printed = runInFixtures(at, `${compile}; for program in *.mjs; do "$NODE" "$program"; done`);
  const promised = [...programs.join('').matchAll(/\/\/ => (.*\n)/g)].map(([, line]) => line);
  expect(promised.length).toBeGreaterThan(10);
  expect(printed.replace(/\p{Cc}\[\d+m/gu, '')).toBe(promised.join(''));
});

test("docs/report.md names each of a report's fields", ({ at }) => {
  const options = '--mode flowcell-lane --config cohort.tsv --outDir out --stats --report r.json';
  runInFixtures(at, `mergeBam ${options}`);
  const fields = new Set([...at.text('r.json').matchAll(/"(\w+)":/g)].map(([, field]) => field));
  expect([...fields].filter((field) => !new RegExp(`\`${field}(\\[\\])?\``).test(pageText('report.md')))).toEqual([]);
});

test('the source files that docs/architecture.md names exist', () => {
  const paths = [...pageText('architecture.md').matchAll(/`(?:src\/)?([\w/-]+\.ts)`/g)].map(([, path]) => path);
  expect(paths.length).toBeGreaterThan(10);
  expect(paths.filter((path) => !existsSync(join(ROOT, 'src', path)))).toEqual([]);
});

test('the files that CONTRIBUTING.md names exist', () => {
  const paths = [...pageText('../CONTRIBUTING.md').matchAll(/`((?:src|test|\.ci)\/[\w./-]+)`/g)].map(
    ([, path]) => path,
  );
  expect(paths.length).toBeGreaterThan(5);
  expect(paths.filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
});

const rootText = (path) => readFileSync(join(ROOT, path), 'utf8');

const anchorsOf = (path) =>
  [...rootText(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

const isBroken = ({ target, anchor }) =>
  !existsSync(join(ROOT, target)) || (anchor !== undefined && !anchorsOf(target).includes(anchor));

const linksOf = (path) =>
  [...rootText(path).matchAll(/\]\((?!https?:)([^)#]+)?(?:#([^)]*))?\)/g)].map(([, file, anchor]) => ({
    path,
    target: file ? join(dirname(path), file) : path,
    anchor,
  }));

const filesIn = (folder) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .map((name) => join(folder, name))
    .filter((path) => !path.includes('node_modules') && statSync(join(ROOT, path)).isFile());

const manual = pages.map((page) => `docs/${page}`);

test("every link in a document leads to a file and a heading, and the README's to every page", () => {
  const others = ['README.md', 'CONTRIBUTING.md', 'CHANGELOG.md', 'bench/README.md', 'bench/RESULTS.md'];
  expect([...manual, ...others].flatMap(linksOf).filter(isBroken)).toEqual([]);
  expect(linksOf('README.md').map(({ target }) => target)).toEqual(expect.arrayContaining(manual));
});

test('the pages and headings that messages, the help, comments and the workflow name exist', () => {
  const sources = ['src', 'workflow', 'scripts', 'bench', 'conda', '.ci/checks'].flatMap(filesIn);
  const named = sources.flatMap((path) =>
    [...rootText(path).matchAll(/\b((?:docs|bench)\/[\w-]+\.md)(?:#([\w-]+))?/g)].map(([, target, anchor]) => ({
      path,
      target,
      anchor,
    })),
  );
  expect(named.length).toBeGreaterThan(5);
  expect(named.filter(isBroken)).toEqual([]);
});
