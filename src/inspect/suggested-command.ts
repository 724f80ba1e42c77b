import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { ALIGNMENT_FILE, isRegularFile } from '../base/io/paths.js';
import { shellWord } from '../base/support/wording.js';
import type { InspectOptions } from '../run/options/option-types.js';
import { GROUP_FIELDS } from '../run/read-groups/group-fields.js';
import type { InspectedFile } from './inspect-report.js';
import type { FileScan } from './scan-file.js';

type Reading = Pick<InspectOptions, 'namePattern' | 'reference' | 'ignoreEOF'>;

/** Stands in a command where nothing in the file tells the platform. */
export const SOME_PLATFORM = 'PLATFORM';

/** Writes the commands that mend one file. None of them loses a read, or makes two samples or libraries one. */
export class Mending {
  private readonly file: InspectedFile;
  private readonly stem: string;
  private readonly folder: string;
  /** Each command writes a copy of its own. */
  private readonly outputs = new Map<string, string>();

  /** `sample` is the one that a config gives. */
  constructor(
    private readonly scan: FileScan,
    private readonly reading: Reading,
    private readonly sample?: string,
  ) {
    this.file = scan.file;
    const { path } = this.file;
    this.stem = isRegularFile(path) ? basename(path).replace(ALIGNMENT_FILE, '') : 'reads';
    this.folder = isRegularFile(path) ? dirname(path) : '.';
  }

  /** The best guess at a field that a group lacks. `sample` is the group's: no library is shared with another. */
  valueFor(tag: string, sample?: string): string {
    const known = this.valuesOf(tag, tag === 'LB' ? sample : undefined);
    if (known.length === 1) return known[0];
    if (tag === 'PL') return this.file.lanes.find(({ platform }) => platform)?.platform ?? SOME_PLATFORM;
    if (tag === 'SM') return this.sample ?? this.stem;
    const [owner, taken] = [sample ?? this.valueFor('SM'), this.valuesOf('LB')];
    let number = 1;
    while (taken.includes(`${owner}_${number}`)) number++;
    return `${owner}_${number}`;
  }

  /** Gives every read a new group: by its lane where names tell that, or else one for all. */
  regroup(): string {
    const { lanes } = this.file;
    const hasLanes = lanes.some(({ flowcell }) => flowcell);
    const libraries = this.valuesOf('LB');
    if (this.valuesOf('SM').length > 1 || (!hasLanes && libraries.length > 1)) return this.split();
    const [platforms, centres] = [this.valuesOf('PL'), this.valuesOf('CN')];
    if (!hasLanes) {
      const tags = ['SM', 'LB', 'PL', ...(centres.length === 1 ? ['CN'] : [])];
      const fields = ['@RG', `ID:${this.stem}`, ...tags.map((tag) => `${tag}:${this.valueFor(tag)}`)];
      return this.command(['--readGroup', fields.join('\\t')], { regroups: true });
    }
    const { namePattern } = this.reading;
    // Element's names look like Illumina's, so the header knows better.
    const hasOwnPlatform =
      platforms.length === 1 && !lanes.some(({ platform }) => platform === platforms[0].toUpperCase());
    const words = [
      ...['--mode', 'flowcell-lane', '--sample', this.valueFor('SM')],
      ...(libraries.length > 0 ? ['--keepLibraries'] : []),
      ...(hasOwnPlatform ? ['--platform', platforms[0]] : []),
      ...(centres.length === 1 ? ['--centre', centres[0]] : []),
      ...(namePattern === undefined ? [] : ['--namePattern', namePattern]),
      ...(lanes.every(({ flowcell }) => flowcell) ? [] : ['--unknownLane', 'unknown']),
    ];
    return this.command(words, { regroups: true });
  }

  dropLines(ids: readonly string[]): string {
    return this.command(ids.flatMap((id) => ['--dropRG', id]));
  }

  /** Sets a field on some groups. `template` is the same for `--setRG`, which serves where it changes no other group. */
  setField(tag: string, values: ReadonlyMap<string, string>, template: string | undefined): string {
    const others = this.file.readGroups.filter(({ id, fields }) => fields && !values.has(id));
    if (template !== undefined && others.every(({ fields }) => fields?.[tag] === template))
      return this.command(['--setRG', `${tag}:${template}`]);
    return this.setFields(new Map([...values].map(([id, value]) => [id, { [tag]: value }])));
  }

  /** Gives each ID these fields, by a table. */
  setFields(groups: ReadonlyMap<string, Readonly<Record<string, string | undefined>>>): string {
    const tags = GROUP_FIELDS.filter((tag) => [...groups.values()].some((fields) => fields[tag]));
    const cells = [...groups].flatMap(([id, fields]) => [id, ...tags.map((tag) => fields[tag] ?? '')]);
    const table = shellLine(['printf', `%s${'\\t%s'.repeat(tags.length)}\\n`, 'OLD', ...tags, ...cells]);
    return `${table} | ${this.command(['--editRG', '-'], { table })}`;
  }

  /** Only the user knows whose reads are whose. The parts can be mended one by one. */
  private split(): string {
    // samtools replaces files without asking, so the parts get a new folder.
    const folder = this.outputFor('split', 'groups', '');
    const part = `${join(folder, this.stem).replaceAll('%', '%%')}.%#.bam`;
    const rest = join(folder, `${this.stem}.rest.bam`);
    const words = ['samtools', 'split', '-f', part, '-u', rest, ...this.referenceWords, asName(this.file.path)];
    return `${shellLine(['mkdir', folder])} && ${shellLine(words)}`;
  }

  /** Of the groups that have reads, and are of `sample` if that is given. */
  private valuesOf(tag: string, sample?: string): string[] {
    const used = this.file.readGroups.filter(({ reads }) => reads > 0);
    const groups = used.some(({ fields }) => fields) ? used : this.file.readGroups;
    const own = groups.filter(({ fields }) => sample === undefined || fields?.SM === sample);
    return [...new Set(own.flatMap(({ fields }) => fields?.[tag] ?? []))];
  }

  private get referenceWords(): string[] {
    const { reference } = this.reading;
    return reference === undefined || this.file.format !== 'cram' ? [] : ['--reference', reference];
  }

  private command(words: readonly string[], { table = '', regroups = false } = {}): string {
    const { path, format, readGroups } = this.file;
    const { breaksItsOrder, isShard } = this.scan;
    const output = this.outputFor(`${table} ${words.join(' ')}`, 'mended', format === 'cram' ? '.cram' : '.bam');
    // Neither a lone shard nor a tag without its line passes verification.
    const canVerify = !isShard && (regroups || readGroups.every(({ fields }) => fields));
    return shellLine([
      ...['mergeBam', ...words, ...this.referenceWords],
      ...(this.reading.ignoreEOF ? ['--ignoreEOF'] : []),
      ...(breaksItsOrder ? ['--order', 'none'] : []),
      ...(canVerify ? ['--verify'] : []),
      ...['--out', output, asName(path)],
    ]);
  }

  /** A free name, such as `x.mended2.bam`. */
  private outputFor(purpose: string, word: string, ending: string): string {
    let output = this.outputs.get(purpose);
    for (let number = 1; output === undefined; number++) {
      const name = asName(join(this.folder, `${this.stem}.${word}${number > 1 ? number : ''}${ending}`));
      if (!existsSync(name) && ![...this.outputs.values()].includes(name)) this.outputs.set(purpose, (output = name));
    }
    return output;
  }
}

function shellLine(words: readonly string[]): string {
  return words.map(shellWord).join(' ');
}

/** So that it cannot pass for an option. */
function asName(path: string): string {
  return path.replace(/^-(?=.)/, './-');
}
