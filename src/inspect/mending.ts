import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isRegularFile } from '../base/io/paths.js';
import { shellWord } from '../base/support/wording.js';
import { ALIGNMENT_FILE } from '../cohort/cohort-config.js';
import type { InspectOptions } from '../run/options/option-types.js';
import type { InspectedFile } from './inspect-report.js';

type Reading = Pick<InspectOptions, 'namePattern' | 'reference' | 'ignoreEOF'>;

/** Stands in a command where nothing in the file tells the platform. */
export const SOME_PLATFORM = 'PLATFORM';

/** Writes the commands that mend one file. None of them loses a read, or makes two samples or libraries one. */
export class Mending {
  private readonly stem: string;
  /** Each command writes a copy of its own. */
  private readonly outputs = new Map<string, string>();

  /** `sample` is the one that a config gives. */
  constructor(
    private readonly file: InspectedFile,
    private readonly reading: Reading,
    private readonly sample?: string,
  ) {
    this.stem = isRegularFile(file.path) ? basename(file.path).replace(ALIGNMENT_FILE, '') : 'reads';
  }

  /** The best guess at a field that a group lacks. */
  valueFor(tag: string): string {
    const known = this.valuesOf(tag);
    if (known.length === 1) return known[0];
    if (tag === 'PL') return this.file.lanes.find(({ platform }) => platform)?.platform ?? SOME_PLATFORM;
    return tag === 'LB' ? `${this.valueFor('SM')}_1` : (this.sample ?? this.stem);
  }

  /** Gives every read a new group: by its lane where names tell that, or else one for all. */
  regroup(): string {
    const { path, lanes } = this.file;
    const hasLanes = lanes.some(({ flowcell }) => flowcell);
    const libraries = this.valuesOf('LB');
    if (this.valuesOf('SM').length > 1 || (!hasLanes && libraries.length > 1)) {
      // Only the user knows whose reads are whose. The parts can be mended one by one.
      const folder = dirname(path);
      const words = [
        '-f',
        join(folder, '%*.%#.bam'),
        '-u',
        join(folder, `${this.stem}.rest.bam`),
        ...this.referenceWords,
        asName(path),
      ];
      return ['samtools', 'split', ...words].map(shellWord).join(' ');
    }
    if (!hasLanes)
      return this.command([
        '--readGroup',
        ['@RG', `ID:${this.stem}`, ...['SM', 'LB', 'PL'].map((tag) => `${tag}:${this.valueFor(tag)}`)].join('\\t'),
      ]);
    const { namePattern } = this.reading;
    return this.command([
      ...['--mode', 'flowcell-lane', '--sample', this.valueFor('SM')],
      ...(libraries.length > 0 ? ['--keepLibraries'] : []),
      ...(namePattern === undefined ? [] : ['--namePattern', namePattern]),
      ...(lanes.every(({ flowcell }) => flowcell) ? [] : ['--unknownLane', 'unknown']),
    ]);
  }

  dropLines(ids: readonly string[]): string {
    return this.command(ids.flatMap((id) => ['--dropRG', id]));
  }

  /** Sets a field on some groups. `template` is the same for `--setRG`, which serves where it changes no other group. */
  setField(tag: string, values: ReadonlyMap<string, string>, template: string): string {
    const others = this.file.readGroups.filter(({ id, fields }) => fields && !values.has(id));
    if (others.every(({ fields }) => fields?.[tag] === template))
      return this.command(['--setRG', `${tag}:${template}`]);
    const table = ['printf', '%s\\t%s\\n', 'OLD', tag, ...[...values].flat()].map(shellWord).join(' ');
    return `${table} | ${this.command(['--editRG', '-'], table)}`;
  }

  /** Of the groups that have reads. */
  private valuesOf(tag: string): string[] {
    const used = this.file.readGroups.filter(({ reads }) => reads > 0);
    const groups = used.some(({ fields }) => fields) ? used : this.file.readGroups;
    return [...new Set(groups.flatMap(({ fields }) => fields?.[tag] ?? []))];
  }

  private get referenceWords(): string[] {
    const { reference } = this.reading;
    return reference === undefined || this.file.format !== 'cram' ? [] : ['--reference', reference];
  }

  private command(words: readonly string[], table = ''): string {
    const output = this.outputFor(`${table} ${words.join(' ')}`);
    const reading = [...this.referenceWords, ...(this.reading.ignoreEOF ? ['--ignoreEOF'] : [])];
    return ['mergeBam', ...words, ...reading, '--verify', '--out', output, asName(this.file.path)]
      .map(shellWord)
      .join(' ');
  }

  private outputFor(purpose: string): string {
    const { path, format } = this.file;
    const folder = isRegularFile(path) ? dirname(path) : '.';
    let output = this.outputs.get(purpose);
    for (let number = 1; output === undefined; number++) {
      const name = asName(
        join(folder, `${this.stem}.mended${number > 1 ? number : ''}.${format === 'cram' ? 'cram' : 'bam'}`),
      );
      if (!existsSync(name) && ![...this.outputs.values()].includes(name)) this.outputs.set(purpose, (output = name));
    }
    return output;
  }
}

/** So that it cannot pass for an option. */
function asName(path: string): string {
  return path.replace(/^-(?=.)/, './-');
}
