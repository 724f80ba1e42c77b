import type { ByteString } from '../../base/support/bytes.js';
import { MergeBamError, type Warn } from '../../base/support/errors.js';
import { LIMITS } from '../../base/support/limits.js';
import { fewOf } from '../../base/support/wording.js';
import { keyOfTag, TagKey } from '../../formats/bam/tag-layout.js';
import type { Header } from '../../formats/header/header-lines.js';
import {
  keyOfValues,
  namedValuesOf,
  NoValue,
  type ReadField,
  type SplitKey,
  type SplitRule,
  valuesOfKey,
} from '../../pipeline/read/split-keys.js';
import { fieldsOfPattern, isReadField } from '../options/output-pattern.js';
import type { OutputTarget } from '../results/outcome.js';
import type { MergeSpec } from '../steps/plan.js';
import type { RunContext } from '../steps/run-context.js';
import { type GroupSet, groupSetsOf } from './group-sets.js';
import { SplitPaths } from './split-paths.js';
import { withFoldersListed } from '../../base/io/paths.js';

/** The outputs of a split. Those of @RG fields follow from the header. With a tag or the contig, the reads show them. */
export class SplitPlan {
  /** Its first field is the set of read groups, if the pattern has @RG fields. */
  readonly rule: SplitRule;
  private readonly targetOfKey = new Map<SplitKey, OutputTarget>();
  private readonly groupFields: readonly string[];
  private readonly readFields: readonly string[];
  private readonly readRule: SplitRule;
  private readonly sets: ReadonlyMap<ByteString, GroupSet>;
  private readonly paths: SplitPaths;

  constructor(
    private readonly spec: MergeSpec,
    header: Header,
    private readonly warn: Warn,
  ) {
    const fields = fieldsOfPattern(spec.output.path);
    this.groupFields = fields.filter((field) => !isReadField(field));
    this.readFields = fields.filter(isReadField);
    this.sets = groupSetsOf(header, this.groupFields);
    this.readRule = this.readFields.map((field) => ({
      ...(field === 'contig' ? { contigs: header.references.names } : { tag: keyOfTag(field.slice(-2)) }),
      table: spec.splitTable,
    }));
    this.rule = this.groupFields.length > 0 ? [fieldOfSets(this.sets), ...this.readRule] : this.readRule;
    this.paths = new SplitPaths(spec, warn);
    if (this.dependsOnReads) return;
    withFoldersListed(() => this.sets.forEach((_, name) => this.add(keyOfValues([name]))));
    this.paths.refuseExisting(this.targets);
  }

  get dependsOnReads(): boolean {
    return this.readFields.length > 0;
  }

  /** Those that are known so far. */
  get targets(): OutputTarget[] {
    return [...this.targetOfKey.values()];
  }

  /** A new key adds an output. */
  targetOf(key: SplitKey): OutputTarget {
    const known = this.targetOfKey.get(key);
    if (known) return known;
    if (this.dependsOnReads && this.targetOfKey.size >= LIMITS.splitOutputs) throw this.tooManyOutputs();
    const target = this.add(key);
    this.paths.refuseExisting([target]);
    return target;
  }

  /** For a dry run: logs the outputs, and returns them. */
  announce(log: RunContext['log']): OutputTarget[] {
    if (this.dependsOnReads) log.info('The outputs of this split depend on the reads, so a dry run cannot list them');
    for (const { path } of this.targets) log.info(`The split would write ${path}`);
    return this.targets;
  }

  /** Call this after the last read. */
  warnOfMismatch(): void {
    if (!this.dependsOnReads) return;
    const { splitTable } = this.spec.options;
    const keys = [...this.targetOfKey.keys()].map((key) => valuesOfKey(key).slice(-this.readFields.length));
    const unused = this.readFields.find((_, at) => keys.every((values) => values[at] === NoValue.Absent));
    if (keys.length === 0) this.warn('There are no reads, so the split has written no output.');
    else if (unused) this.warn(`No read has a value for {${unused}}. Check the pattern and the inputs.`);
    else if (splitTable !== undefined && keys.every(([value]) => typeof value !== 'string')) {
      const cause = `No read has a value that is listed in ${splitTable}`;
      this.warn(`${cause}. Check that its first column has the values exactly as the reads do, with any suffix.`);
    }
  }

  private add(key: SplitKey): OutputTarget {
    const { groupFields, readFields, readRule } = this;
    const all = valuesOfKey(key);
    const [name, ...readValues] = groupFields.length > 0 ? all : ['', ...all];
    const set = typeof name === 'string' ? this.sets.get(name) : undefined;
    if (!set) throw new MergeBamError('INTERNAL', 'A read has no output to go to. Please report this.');
    const values = [...set.values, ...readValues];
    const target = {
      path: this.paths.claim(new Map([...groupFields, ...readFields].map((field, at) => [field, values[at]]))),
      readGroupIds: set.readGroupIds,
      makeHeader: set.makeHeader,
      share: this.dependsOnReads ? { rule: readRule, key: keyOfValues(readValues) } : undefined,
    };
    this.targetOfKey.set(key, target);
    return target;
  }

  private tooManyOutputs(): MergeBamError {
    const fields = fewOf(this.readFields.map((field) => `{${field}}`));
    const cause = `Splitting by ${fields} would write more than ${LIMITS.splitOutputs.toLocaleString('en')} files`;
    const remedy = this.spec.splitTable
      ? 'Use fewer names in the table of --splitTable.'
      : 'Use --splitTable with a table that gives each value a name, such as each cell barcode its cluster.';
    return new MergeBamError('LIMIT_EXCEEDED', `${cause}, which is past the limit. ${remedy}`);
  }
}

function fieldOfSets(sets: ReadonlyMap<ByteString, GroupSet>): ReadField {
  const pairs = [...sets].flatMap(([name, { readGroupIds }]) => readGroupIds.map((id) => [id, name] as const));
  return { tag: TagKey.ReadGroup, table: namedValuesOf(pairs) };
}
