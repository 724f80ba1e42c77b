import { existsSync, readFileSync, rmSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { expect } from 'vitest';
import { parseArguments } from '../../dist/cli/arguments.js';
import { commandLineOf } from '../../dist/cli/command-line.js';
import { FLAGS } from '../../dist/cli/flags.js';
import { inspectFiles, mergeBam, runCohort } from '../../dist/index.js';
import { hasSamtools } from '../support/tools';
import { test } from '../support/workspace';
import { CASES, inputFor, TABLES } from './option-cases';

const NAMES = FLAGS.filter(({ option }) => !option.isForCommand).map(({ name }) => name);
const EOF_MARKER_BYTES = 28;

const BASES = [
  '-i @1.bam -i @2.bam -o @out/x.bam',
  '-l @rg.tsv -o @out/x.bam',
  '--mode flowcell-lane --sample S @1.bam @2.bam -o @out/x.bam',
  '--mode flowcell-lane --config @samples.tsv --outDir @out',
  '--config @samples.tsv --outDir @out',
  '--markDuplicates @1.bam @2.bam -o @out/x.bam',
  '--split @1.bam @2.bam -o @out/{ID}.bam',
  '--sort @1.bam @2.bam -o @out/x.bam',
  '--mode inspect @1.bam',
  ...(hasSamtools ? ['--reference @ref.fa @1.bam @2.bam -o @out/x.cram'] : []),
];

/** All pairs with all bases take minutes, so each base gets a sample of them unless MERGEBAM_ALL_PAIRS is set. */
function pairsFor(base) {
  const pairs = NAMES.flatMap((first, index) => NAMES.slice(index + 1).map((second) => [first, second]));
  const step = base.includes('inspect') ? 17 : base.includes('cram') ? 199 : 113;
  return process.env.MERGEBAM_ALL_PAIRS ? pairs : pairs.filter((_, index) => index % step === BASES.indexOf(base));
}

function argumentsOf(at, base, names) {
  const added = names.map((name) => (CASES[name][0] ? `--${name}=${CASES[name][0]}` : `--${name}`));
  const words = ['--threads=1', ...base.split(' '), ...added];
  return parseArguments(words.map((word) => word.replace('@', `${at.folder}/`)));
}

/** Returns the reads of each input. The format of an input is told from its content, and SAM is quicker to write. */
async function writeInputs(at, given) {
  rmSync(at.path('out'), { recursive: true, force: true });
  at.write('out/keep', '');
  const reads = new Map();
  for (const number of [1, 2, 3]) {
    const [name, input] = [`${number}.bam`, inputFor(given, number)];
    reads.set(at.path(name), input.reads);
    rmSync(at.path(`${name}.bai`), { force: true });
    if (!given.has('shard') && !given.has('ignoreEOF')) at.sam(name, input.reads, input.header);
    else await at.bam(name, input.reads, input.header, { index: given.has('shard') && !given.has('sort') });
    if (given.has('ignoreEOF')) at.write(name, at.bytes(name).subarray(0, -EOF_MARKER_BYTES));
  }
  return reads;
}

/** The reports of the outputs that were written, or the inspection. */
async function reportsOf(args, onLog) {
  const { run, options } = commandLineOf(args);
  if (run !== 'cohort') return [await (run === 'merge' ? mergeBam({ ...options, onLog }) : inspectFiles(options))];
  const { units } = await runCohort({ ...options, onLog });
  return units.map(({ report, reason }) => report ?? expect.fail(reason));
}

/** What a run has left, in the form that the tests in `CASES` take. */
async function resultOf(at, reports, log) {
  const outputs = [];
  for (const output of reports.flatMap((report) => report.outputs)) {
    const file = await at.read(relative(at.folder, output.path), { reference: at.path('ref.fa') });
    const indexBytes = output.index && readFileSync(output.index);
    outputs.push({ ...output, ...file, contents: readFileSync(output.path), indexBytes });
  }
  const inputs = reports.flatMap((report) => report.inputs.map(({ path }) => path));
  return {
    ...{ reports, log, outputs, inputs },
    header: outputs.flatMap(({ header }) => header),
    records: outputs.flatMap(({ records }) => records),
    has: (path) => existsSync(resolve(at.folder, path)),
    inputNumberOf: (line) => inputs.indexOf(at.path(`${nameOf(line).at(-1)}.bam`)) + 1,
  };
}

const nameOf = (line) => line.split('\t')[0];

/** The reads that the output must have. A shard may have fewer. */
function keptReads(reads, given) {
  const relabels = ['readGroup', 'list', 'sample', 'mode', 'renameSamples'].some((name) => given.has(name));
  return reads
    .filter((line) => !(given.has('regions') || given.has('regionFile')) || !line.includes('\tchr2\t'))
    .filter((line) => !given.has('selectRG') || relabels || !/RG:Z:(other|undeclared)/.test(line));
}

/** Runs `base` with the options `names`, on inputs that are made for those and for `absent`. */
async function attempt(at, base, names, absent = []) {
  const args = argumentsOf(at, base, names);
  const given = new Set([...args.flatMap(({ flag }) => flag?.name ?? []), ...absent]);
  const [reads, log] = [await writeInputs(at, given), []];
  const reports = await reportsOf(args, (line) => log.push(line));
  const writes = reports[0].mode !== 'inspect' && !given.has('dryRun');
  return { given, reads, reports, run: writes ? await resultOf(at, reports, log) : undefined };
}

function writeTables(at) {
  for (const [name, text] of Object.entries(TABLES)) at.write(name, text);
}

test.for(BASES)('with %s, each pair of options takes effect or is refused clearly', async (base, { at }) => {
  writeTables(at);
  const counts = { works: 0, refused: 0 };
  for (const pair of pairsFor(base)) {
    const about = pair.join(' and ');
    const result = await attempt(at, base, pair).catch((error) => error);
    counts[result instanceof Error ? 'refused' : 'works']++;
    if (result instanceof Error) {
      expect.soft(`${result.code}: ${result.message}`, about).toMatch(/^INVALID_OPTION: .*--/);
      continue;
    }
    const { given, reads, reports, run } = result;
    if (!run) {
      if (given.has('dryRun')) expect.soft(at.names('out'), about).toEqual(['keep']);
      else
        expect
          .soft(
            reports[0].files.map((file) => file.reads),
            about,
          )
          .toContain(5);
      continue;
    }
    const wanted = keptReads(
      run.inputs.flatMap((path) => reads.get(path)),
      given,
    ).map(nameOf);
    const written = run.records.map(nameOf);
    expect
      .soft(written.toSorted(), about)
      .toEqual(wanted.filter((name) => !given.has('shard') || written.includes(name)).sort());
    for (const name of [...pair, ...['list', 'sort', 'split'].filter((each) => given.has(each))])
      expect.soft(CASES[name][1]?.(run) ?? !CASES[name][1], `${name}, in ${about}`).toBe(true);
  }
  expect(Math.min(counts.works, counts.refused)).toBeGreaterThan(0);
});

test('the effect of an option is absent from some run that lacks the option', async ({ at }) => {
  writeTables(at);
  for (const name of NAMES.filter((each) => CASES[each][1])) {
    let isMissed = false;
    for (const base of [BASES[0], BASES[2], BASES[3], BASES[4]]) {
      if (isMissed) break;
      const result = await attempt(at, base, [], [name]).catch(() => undefined);
      isMissed = !result || !CASES[name][1](result.run);
    }
    expect.soft(isMissed, name).toBe(true);
  }
});
