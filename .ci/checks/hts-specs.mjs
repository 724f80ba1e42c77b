#!/usr/bin/env node
// Runs the SAM validation files of samtools/hts-specs through mergeBam.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const COMMAND = join(import.meta.dirname, '../../bin/mergeBam.js');
const FILES = join(process.argv[2], 'public-data/hts-specs');
const scratch = mkdtempSync(join(tmpdir(), 'hts-specs-'));
const run = (command, ...args) => spawnSync(command, args, { cwd: scratch, encoding: 'latin1', maxBuffer: 2 ** 28 });
const view = (file) => run('samtools', 'view', '--no-PG', '-h', file);
const linesOf = (text) => text.split(/\r?\n/).filter(Boolean);
const isHeader = (line) => line.startsWith('@');

/** With a second input that is the file's header alone. */
function merge(file, output, ...options) {
  const lines = linesOf(readFileSync(file, 'latin1'));
  const firstRecord = lines.findIndex((line) => !isHeader(line));
  const header = firstRecord < 0 ? lines : lines.slice(0, firstRecord);
  writeFileSync(join(scratch, 'header.sam'), `${header.join('\n') || '@CO\tnone'}\n`, 'latin1');
  const rule = header.length > 0 ? [] : ['--headers', 'compatible'];
  return run(process.execPath, COMMAND, '-i', file, '-i', 'header.sam', '-o', output, ...rule, ...options);
}

/** Comments move to the header's end, and an @HD line may be changed on request. */
function contentsOf(text) {
  const lines = linesOf(text).filter((line) => line !== '@CO\tnone');
  return { header: lines.filter(isHeader).sort(), records: lines.filter((line) => !isHeader(line)) };
}

/** A number may be spelled another way, and a mate's contig may be written as = where it is the read's own. */
function valuesOf(line) {
  const fields = line.split('\t');
  const number = (text) =>
    /^[-+]?(\d|\.\d|nan|inf)/i.test(text) ? Number(text.replace(/inf(inity)?/i, 'Infinity')) : text;
  const single = (text) => (Number.isFinite(number(text)) ? Math.fround(number(text)) : number(text));
  const values = fields.map((field, column) => {
    if (column === 6) return field === '=' ? fields[2] : field;
    if (column < 11) return [1, 3, 4, 7, 8].includes(column) ? number(field) : field;
    const [key, type, value] = [field.slice(0, 2), field[3], field.slice(5)];
    if (!'ifB'.includes(type)) return field;
    return [
      key,
      type,
      value
        .split(',')
        .map(type === 'f' || /^f,/.test(value) ? single : number)
        .map(String),
    ];
  });
  return JSON.stringify(values);
}

/** mergeBam reads U in SEQ as T, like htslib from 1.22 on. An older samtools would read it as N. */
function withTForU(file) {
  const copy = join(scratch, 'no-uracil.sam');
  const sequence = /^(?!@)((?:[^\t\n]*\t){9})([^\t\n]*)/gm;
  const text = readFileSync(file, 'latin1').replace(sequence, (_, before, bases) => before + bases.replace(/u/gi, 'T'));
  writeFileSync(copy, text, 'latin1');
  return copy;
}

function problemOfValid(file) {
  const sorted = join(scratch, 'sorted.sam');
  const sorting = run('samtools', 'sort', '--no-PG', '-o', sorted, file);
  if (sorting.status !== 0) return `samtools cannot sort it: ${sorting.stderr}`;
  const attempts = [
    [sorted, 'out.bam'],
    [sorted, 'out.sam'],
    [file, 'out.sam', '--order', 'none'],
  ];
  for (const [input, output, ...options] of attempts) {
    const { status, stderr } = merge(input, output, ...options);
    if (status !== 0) return `refused: ${stderr}`;
    const [expected, found] = [withTForU(input), output].map((each) => contentsOf(view(each).stdout));
    const kept = ({ header, records }) => JSON.stringify([options.length > 0 ? [] : header, records]);
    if (kept(expected) !== kept(found)) return `samtools reads other values from ${output}`;
  }
  return undefined;
}

function problemOfInvalid(file, counts) {
  const outcomes = ['out.sam', 'out.bam'].map((output) => merge(file, output, '--order', 'none'));
  const samtoolsRefuses = run('samtools', 'view', '-h', file).status !== 0;
  counts.samtools += Number(samtoolsRefuses);
  counts.ours += Number(outcomes[0].status !== 0);
  for (const [index, { status, stderr }] of outcomes.entries()) {
    const isClear = status === 1 && /^ERROR: .*\.sam\b/m.test(stderr) && !/Unexpected failure|^\s+at /m.test(stderr);
    if (status !== 0 && !isClear) return `not refused clearly: ${stderr}`;
    if (status !== 0) continue;
    if (samtoolsRefuses) return 'accepted, and samtools refuses it';
    const text = index === 0 ? readFileSync(join(scratch, 'out.sam'), 'latin1') : printed('out.bam');
    const [given, written] = [readFileSync(file, 'latin1'), text].map(contentsOf);
    // A repeated @RG or @PG line is to be written once.
    given.header = given.header.filter((line, at, sorted) => !/^@[RP]G/.test(line) || line !== sorted[at - 1]);
    const kept = ({ header, records }) => [
      ...header.filter((line) => !line.startsWith('@HD')),
      ...records.map(valuesOf),
    ];
    if (kept(given).join() !== kept(written).join() && !stderr.includes('became N')) return 'changed without a word';
  }
  return undefined;
}

function printed(bam) {
  run('samtools', 'view', '--no-PG', '-H', '-b', '-o', 'header.bam', bam);
  return run(process.execPath, COMMAND, '-i', bam, '-i', 'header.bam', '-o', '-', '--order', 'none').stdout;
}

const counts = { samtools: 0, ours: 0 };
for (const [folder, problemOf] of [
  ['passed', problemOfValid],
  ['failed', problemOfInvalid],
]) {
  const names = readdirSync(join(FILES, folder)).filter((name) => name.endsWith('.sam'));
  const problems = names.flatMap((name) => {
    const problem = problemOf(join(FILES, folder, name), counts);
    return problem ? `${folder}/${name}: ${problem}` : [];
  });
  console.log([...problems, `${folder}: ${names.length - problems.length} of ${names.length} as expected`].join('\n'));
  if (problems.length > 0 || names.length === 0) process.exitCode = 1;
}
console.log(`Of the invalid files, samtools refuses ${counts.samtools} and mergeBam ${counts.ours}.`);
rmSync(scratch, { recursive: true });
