import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isRegularFile } from '../base/io/paths.js';
import { shellWord } from '../base/support/wording.js';
import type { InspectOptions } from '../run/options/option-types.js';
import { Examiner, type FileProblem, otherSamples } from './findings.js';
import { fixOptions } from './fix-options.js';
import type { Finding, InspectedFile, Suggestion } from './inspect-report.js';
import { type GroupPlan, GroupPlanner, stemOf } from './planned-groups.js';
import type { FileScan } from './scan-file.js';
import { barcodeProblems } from './index-barcodes.js';
import { type PartlyMarked, partlyMarkedLibraries } from './marked-lanes.js';

type ReadingOptions = Pick<InspectOptions, 'namePattern' | 'reference' | 'ignoreEOF'>;

/** A file that has been read, and the sample that a cohort config gives it. */
export interface ScannedFile {
  readonly scan: FileScan;
  readonly sample?: string;
}

interface Advice {
  readonly findings: Finding[];
  readonly suggestions: Suggestion[];
}

/** The findings of all files, and the commands that fix them. */
export function adviceOn(files: readonly ScannedFile[], options: ReadingOptions): Advice {
  const scans = files.map(({ scan }) => scan);
  const [examiner, planner, adviser] = [new Examiner(), new GroupPlanner(scans), new Adviser(options)];
  const strayLanes = barcodeProblems(scans);
  const libraries = partlyMarkedLibraries(scans);
  const mixed = files.filter(({ scan }) => samplesOf(scan.file).size > 1);
  for (const each of files) {
    const { scan, sample } = each;
    const unmarked = libraries.filter((library) => library.scan === scan && library.files.length === 1);
    const problems = [
      ...examiner.examine(scan),
      ...(mixed.includes(each) ? [] : otherSamples(scan.file, sample)),
      ...(strayLanes.get(scan) ?? []),
      ...unmarked.map(({ problem }) => problem),
    ];
    const plan = planner.plan(scan, problems, sample);
    if (problems.length > 0) adviser.suggestCopy(scan, problems, plan, unmarked.length > 0);
  }
  for (const library of libraries) if (library.files.length > 1) adviser.suggestMarking(library);
  // To give them all the row's sample would merge samples.
  for (const { scan, sample } of mixed)
    for (const problem of otherSamples(scan.file, sample)) adviser.suggestSplit(scan, problem);
  return { findings: adviser.findings, suggestions: adviser.suggestions };
}

function samplesOf({ readGroups }: InspectedFile): Set<string> {
  return new Set(readGroups.flatMap(({ fields, reads }) => (reads > 0 ? (fields?.SM ?? []) : [])));
}

/** Writes the commands. A later one reads the fixed copies that earlier ones make. */
class Adviser implements Advice {
  readonly findings: Finding[] = [];
  readonly suggestions: Suggestion[] = [];
  private readonly outputs = new Set<string>();
  private readonly copies = new Map<FileScan, string>();

  constructor(private readonly options: ReadingOptions) {}

  suggestCopy(scan: FileScan, problems: readonly FileProblem[], { groups, guesses }: GroupPlan, marks: boolean): void {
    const output = this.freeOutputName(scan.file, 'fixed');
    const order = marks ? markingOptions([scan]) : scan.breaksItsOrder ? ['--order', 'none'] : [];
    this.suggest(
      [scan],
      [...fixOptions(groups, scan, this.options.namePattern), ...order],
      { output, guesses },
      problems,
    );
    this.copies.set(scan, output);
  }

  suggestMarking({ scan, files, problem }: PartlyMarked): void {
    const output = this.freeOutputName(scan.file, 'marked');
    const words = [...markingOptions(files), '--headers', 'compatible'];
    this.suggest([scan, ...files.filter((each) => each !== scan)], words, { output, guesses: [] }, [problem]);
  }

  suggestSplit(scan: FileScan, problem: FileProblem): void {
    const output = this.freeOutputName(scan.file, '{SM}');
    const words = ['--split', ...(scan.breaksItsOrder ? ['--order', 'none'] : [])];
    this.suggest([scan], words, { output, guesses: [] }, [problem]);
  }

  private suggest(
    inputs: readonly FileScan[],
    fixes: readonly string[],
    { output, guesses }: Pick<Suggestion, 'output' | 'guesses'>,
    problems: readonly FileProblem[],
  ): void {
    const { reference, ignoreEOF } = this.options;
    const words = [
      ...['mergeBam', ...fixes],
      ...(reference !== undefined && inputs.some(({ file }) => file.format === 'cram')
        ? ['--reference', reference]
        : []),
      ...(ignoreEOF ? ['--ignoreEOF'] : []),
      // A shard by itself does not pass verification.
      ...(inputs.some(({ isShard }) => isShard) ? [] : ['--verify']),
      ...['--out', output, ...inputs.map((scan) => this.copies.get(scan) ?? notAnOption(scan.file.path))],
    ];
    const [{ path }, command] = [inputs[0].file, words.map(exactShellWord).join(' ')];
    this.suggestions.push({ path, command, output, guesses });
    for (const { kind, message, readGroups } of problems)
      this.findings.push({ kind, path, message, readGroups, command });
  }

  /** Such as `x.fixed.bam`, or `x.fixed2.bam` if that exists or has been suggested for another file. */
  private freeOutputName(file: InspectedFile, label: string): string {
    const start = notAnOption(join(isRegularFile(file.path) ? dirname(file.path) : '.', `${stemOf(file)}.${label}`));
    for (let number = 1; ; number++) {
      const name = `${start}${number > 1 ? number : ''}${file.format === 'cram' ? '.cram' : '.bam'}`;
      if (existsSync(name) || this.outputs.has(name)) continue;
      this.outputs.add(name);
      return name;
    }
  }
}

function markingOptions(inputs: readonly FileScan[]): string[] {
  return ['--markDuplicates', ...(inputs.every(({ isSortedByCoordinate }) => isSortedByCoordinate) ? [] : ['--sort'])];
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
