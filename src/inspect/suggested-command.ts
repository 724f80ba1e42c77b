import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isRegularFile } from '../base/io/paths.js';
import { shellWord } from '../base/support/wording.js';
import type { InspectOptions } from '../run/options/option-types.js';
import { Examiner } from './findings.js';
import { fixOptions } from './fix-options.js';
import type { Finding, InspectedFile, Suggestion } from './inspect-report.js';
import { GroupPlanner, stemOf } from './planned-groups.js';
import type { FileScan } from './scan-file.js';

type ReadingOptions = Pick<InspectOptions, 'namePattern' | 'reference' | 'ignoreEOF'>;

/** A file that has been read, and the sample that a cohort config gives it. */
export interface ScannedFile {
  readonly scan: FileScan;
  readonly sample?: string;
}

/** The findings of all files, and for each file that has any, the one command that fixes them. */
export function adviceOn(
  files: readonly ScannedFile[],
  options: ReadingOptions,
): { findings: Finding[]; suggestions: Suggestion[] } {
  const examiner = new Examiner();
  const planner = new GroupPlanner(files.map(({ scan }) => scan));
  const outputs = new Set<string>();
  const [findings, suggestions]: [Finding[], Suggestion[]] = [[], []];
  for (const { scan, sample } of files) {
    const { path } = scan.file;
    const problems = examiner.examine(scan);
    const { groups, guesses } = planner.plan(scan, problems, sample);
    if (problems.length === 0) continue;
    const output = freeOutputName(scan.file, outputs);
    const command = commandFor(fixOptions(groups, scan, options.namePattern), scan, options, output);
    suggestions.push({ path, command, output, guesses });
    for (const { kind, message, readGroups } of problems) findings.push({ kind, path, message, readGroups, command });
  }
  return { findings, suggestions };
}

function commandFor(
  fixes: readonly string[],
  { file, breaksItsOrder, isShard }: FileScan,
  { reference, ignoreEOF }: ReadingOptions,
  output: string,
): string {
  const words = [
    ...['mergeBam', ...fixes],
    ...(reference !== undefined && file.format === 'cram' ? ['--reference', reference] : []),
    ...(ignoreEOF ? ['--ignoreEOF'] : []),
    ...(breaksItsOrder ? ['--order', 'none'] : []),
    // A shard by itself does not pass verification.
    ...(isShard ? [] : ['--verify']),
    ...['--out', output, notAnOption(file.path)],
  ];
  return words.map(exactShellWord).join(' ');
}

/** Such as `x.fixed.bam`, or `x.fixed2.bam` if that exists or has been suggested for another file. */
function freeOutputName(file: InspectedFile, suggested: Set<string>): string {
  const start = notAnOption(join(isRegularFile(file.path) ? dirname(file.path) : '.', `${stemOf(file)}.fixed`));
  for (let number = 1; ; number++) {
    const name = `${start}${number > 1 ? number : ''}${file.format === 'cram' ? '.cram' : '.bam'}`;
    if (existsSync(name) || suggested.has(name)) continue;
    suggested.add(name);
    return name;
  }
}

/** A word with a control character is written as $'...', so that it is exact and still safe to print. */
function exactShellWord(word: string): string {
  if (!/\p{Cc}/u.test(word)) return shellWord(word);
  const escape = (character: string): string =>
    Array.from(Buffer.from(character), (byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('');
  return `$'${word.replace(/[\p{Cc}'\\]/gu, escape)}'`;
}

function notAnOption(path: string): string {
  return path.replace(/^-(?=.)/, './-');
}
