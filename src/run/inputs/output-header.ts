import { type ByteString, fromByteString, toByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { LIMITS } from '../../base/support/limits.js';
import { packageVersion } from '../../base/support/package-files.js';
import type { Order } from '../../formats/bam/record-order.js';
import { fieldOf, type Header, idOf, lineType, linesOfType } from '../../formats/header/header-lines.js';
import type { References } from '../../formats/header/references.js';
import type { Region } from '../../formats/indexes/regions.js';
import {
  findsLinesInReads,
  type GroupRule,
  linesAddedBy,
  ownLineUnder,
  replacesGroups,
} from '../../pipeline/regroup/group-rule.js';
import { settingsOutsideHeader } from '../../pipeline/regroup/mapped-groups.js';
import { PACBIO } from '../../pipeline/regroup/read-names.js';
import type { GroupSelection } from '../../pipeline/regroup/select-groups.js';
import type { TagEdits } from '../../pipeline/regroup/tag-edits.js';
import { sortKeysChangedBy } from '../headers/changed-keys.js';
import type { ContigLocations, LocationSearch } from '../headers/contig-locations.js';
import { ContigRenamer } from '../headers/contig-renamer.js';
import { HeaderMerger, type MergedContigs } from '../headers/header-merger.js';
import { quoteBytes, type SourcedLine } from '../headers/line-comparison.js';
import { withoutPrograms } from '../headers/program-lines.js';
import { unsortedLine } from '../headers/sort-line.js';
import { editsReads } from '../options/option-combinations.js';
import { needsIndex } from '../options/output-spec.js';
import { commandOf } from '../options/stated-options.js';
import { eachOf } from '../options/value-types.js';
import { arrangeLaneLines, sortedById } from '../read-groups/lane-lines.js';
import { RuleMaker } from '../read-groups/rule-maker.js';
import { GroupSelector } from '../read-groups/selected-groups.js';
import type { PlannedInput } from '../results/outcome.js';
import { GatheredGroups } from '../shards/gathered-groups.js';
import { runNameOf, lineOfMark, type ShardMark } from '../shards/shard-mark.js';
import { ShardSet } from '../shards/shard-set.js';
import type { MergeSpec } from '../steps/plan.js';
import type { RunContext } from '../steps/run-context.js';
import { keyOfTag } from '../../formats/bam/tag-layout.js';
import { NameTable, NOT_FOUND } from '../../formats/header/name-table.js';
import type { LostNames } from '../../pipeline/read/lost-names.js';
import { GivenHeader } from '../headers/given-header.js';

/** What the header must say, but can only be learned from the reads. */
export interface ReadFacts {
  /** For each input, the @RG lines that its read names require, or that `--declareRG` adds for its RG tags. */
  readonly foundLines: readonly Iterable<ByteString>[];
  /** False where an input whose order is not enforced has been seen out of coordinate order. */
  readonly inOrder: boolean;
}

export const NO_READ_FACTS: ReadFacts = { foundLines: [], inOrder: true };

/** For an added @RG line that conflicts with another, by the kind of rule that added it. */
const REMEDIES: Partial<Record<GroupRule['kind'], string>> = {
  mapped: 'Give one of them another ID. With several inputs, use --editRG, whose column BAM says which input is meant.',
  one: 'Choose another ID in the list, or use --replaceRG to remove the @RG lines of the inputs.',
  named: `Files of the same lane and library need the same centre. To keep libraries apart, use --setRG 'ID:{PU}.{SM}.{LB}'.`,
};

/** Works out the output's header, and the tag edits for each input, from the inputs' headers in their order. */
export class OutputHeader {
  readonly inputs: PlannedInput[] = [];
  readonly tagEdits: TagEdits[] = [];
  private readonly merger: HeaderMerger;
  private readonly rules: RuleMaker;
  private readonly renamer: ContigRenamer | undefined;
  private readonly given: GivenHeader | undefined;
  /** The inputs' contigs, if they may be renamed or dropped. */
  private readonly oldContigs = new Set<References>();
  private locations: ContigLocations | undefined;
  private readonly selector: GroupSelector | undefined;
  private readonly shards = new ShardSet();
  private readonly gatheredGroups = new GatheredGroups();
  /** The shards that the output consists of. Empty once all shards of a run are merged. */
  private marks: readonly ShardMark[] = [];
  /** The `@RG` lines of the latest header that no input has. */
  private addedGroups: ReadonlySet<ByteString> = new Set();

  constructor(
    private readonly spec: MergeSpec,
    private readonly log: RunContext['log'],
  ) {
    this.merger = new HeaderMerger(spec.options, log.warn);
    this.rules = new RuleMaker(spec.changes);
    this.renamer = spec.contigTable && new ContigRenamer(spec.contigTable);
    this.given = spec.headerFiles.length > 0 ? new GivenHeader(spec.headerFiles) : undefined;
    this.selector = GroupSelector.of(spec.options.selectRG);
  }

  /** The file of `--headerFrom` that lists the output's contigs, if there is one. */
  get contigSource(): string | undefined {
    return this.given?.contigFile?.path;
  }

  /** The header with which the records of a SAM input are read. */
  completeSamHeader(own: Header): Header {
    return this.given?.withAllContigs(own, this.spec.contigTable?.newNameOf ?? ((name) => name)) ?? own;
  }

  /** Takes the next input's header. `name` is what messages call the input. */
  addInput(own: Header, name: string): void {
    const { dropPG, barcodeSuffix, removeTags = [] } = this.spec.options;
    if (this.renamer ?? this.contigSource) this.oldContigs.add(own.references);
    const renamed = this.renamer?.rename(own, name) ?? own;
    const header = this.merger.withoutFirstContigs(this.given?.applyTo(renamed, name) ?? renamed);
    const source = this.spec.sources[this.inputs.length];
    const oldLines = linesOfType(header, 'RG');
    const groups = this.rules.ruleFor(source, oldLines);
    const lines = this.shards
      .take(header.lines, name)
      .flatMap((line) => (lineType(line) === 'RG' ? (ownLineUnder(groups, line) ?? []) : line));
    this.gatheredGroups.add(header.lines, lines);
    const programs = this.merger.addInput({ ...header, lines: dropPG ? withoutPrograms(lines) : lines }, name);
    this.inputs.push({ path: source.path, groups, oldLines });
    const notesOldGroups = !replacesGroups(groups) || oldLines.length > 1;
    const suffix = barcodeSuffix ? `-${this.inputs.length}` : undefined;
    if (suffix) this.log.infoOnce(`The cell barcodes of ${name} get the suffix ${suffix}`);
    this.tagEdits.push({
      groups,
      programs: programs.size > 0 && !removeTags.includes('PG') ? programs : undefined,
      dropsPrograms: dropPG,
      barcodeSuffix: suffix,
      contigNames: this.renamer?.names,
      removedTags: removeTags.map(keyOfTag),
      notesOldGroups,
    });
  }

  /** Call this once, after the last input. */
  mergeContigs(): MergedContigs {
    this.rules.finish(this.log.warn);
    this.marks = this.shards.gather(this.spec.options, this.log);
    for (const warning of this.renamer?.warnings() ?? []) this.log.warn(warning);
    for (const { lines, path } of this.spec.headerFiles)
      this.merger.addRemarks(this.spec.options.dropPG ? withoutPrograms(lines) : lines, path);
    const { references, maps: merged } = this.merger.mergeContigs();
    const maps = this.given?.contigFile ? this.given.maps : merged;
    if (!this.dependsOnReads) this.selector?.requireMatches(this.withAllGroups(NO_READ_FACTS), []);
    return { references, maps: this.renamer?.byOwnLists(maps) ?? maps };
  }

  /** The names of the inputs' contigs that are not among the output's `references`, if there are any. */
  lostNames(references: References): LostNames | undefined {
    const names = new NameTable();
    let longest = 0;
    for (const own of this.oldContigs) {
      for (let id = 0; id < own.count; id++) {
        const old = own.nameOf(id);
        for (const name of [old, this.spec.contigTable?.newNameOf(old) ?? old]) {
          if (references.idOf(name) !== NOT_FOUND) continue;
          names.add(name);
          longest = Math.max(longest, name.length);
        }
      }
    }
    return longest > 0 ? { names: names.share(), longest } : undefined;
  }

  /** Corrects the UR fields of renamed contigs. Call this after `mergeContigs`. Returns a message if some are removed. */
  async locateContigs(search: LocationSearch): Promise<string | undefined> {
    const { contigTable } = this.spec;
    if (!contigTable) return undefined;
    const { ContigLocations } = await import('../headers/contig-locations.js');
    this.locations = new ContigLocations(this.oldContigs, contigTable.newNameOf);
    return this.locations.choose(this.withAllGroups(NO_READ_FACTS), search);
  }

  /** Call this after `mergeContigs`. Undefined if all read groups are kept. */
  groupSelection(): GroupSelection | undefined {
    return this.selector?.selectionIn(this.withAllGroups(NO_READ_FACTS), []);
  }

  /** Whether the inputs are shards, which are parts of one earlier output. */
  get gathersShards(): boolean {
    return this.shards.size > 0;
  }

  /** For an output that takes only a part of the reads: those of a shard, of some regions, or both. */
  async markPart(shard: ShardMark | undefined, regions: readonly Region[] | undefined): Promise<void> {
    if (shard && shard.count > 1) {
      this.marks = [{ ...shard, run: await runNameOf(shard.run, regions, this.settings()) }];
    } else if ((regions ?? this.selector) && this.marks.length > 0) {
      // What is left of these shards no longer fits the others, unless they lose the same reads.
      const run = await runNameOf(this.marks[0].run, regions, ...eachOf(this.spec.options.selectRG));
      this.marks = this.marks.map((mark) => ({ ...mark, run }));
    }
  }

  /** The order of the output. Undefined if a single input keeps its order, whatever that is. */
  get order(): Order | undefined {
    const { options, sources } = this.spec;
    if (options.order || options.sort || options.markDuplicates || sources.length > 1 || options.list !== undefined)
      return options.order ?? 'coordinate';
    if (options.mode === 'flowcell-lane') return undefined;
    const needsOrder = options.shard ?? this.merger.claimsOrder('coordinate');
    return needsOrder || !editsReads(options) ? 'coordinate' : undefined;
  }

  /** Whether the header has @RG lines that can only be learned from the reads. */
  get dependsOnReads(): boolean {
    return this.inputs.some(({ groups }) => findsLinesInReads(groups));
  }

  /** The header, given what is known of the reads so far. */
  build(facts: ReadFacts): Header {
    const found = facts.foundLines.flatMap((lines) => [...lines]);
    const whole = this.withAllGroups(facts);
    const header = this.selector?.withoutOtherGroups(whole, found) ?? whole;
    for (const line of header.lines)
      if (this.addedGroups.has(line)) this.log.infoOnce(`Adding a header line - ${fromByteString(line)}`);
    return this.locations?.applyTo(header) ?? header;
  }

  private withAllGroups({ foundLines, inOrder }: ReadFacts): Header {
    const { options, sources } = this.spec;
    const { order, merger } = this;
    const listed = this.inputs.flatMap(({ groups, path }, index) =>
      linesAddedBy(groups).map((line) => ({ line, source: sources[index].origin ?? path })),
    );
    const remedy = REMEDIES[this.inputs[0].groups.kind] ?? '';
    const added = merger.newGroups([...listed, ...this.linesFromReads(foundLines)], remedy);
    const groups = options.dropPG ? withoutPrograms(added) : added;
    this.addedGroups = new Set(groups);
    const comments = eachOf(options.comment).map((text) => toByteString(`@CO\t${text}`));
    const statesOrder = options.headers === 'compatible' || order !== 'coordinate';
    const header = merger.finish([...groups, ...this.ownProgram()], [...comments, ...this.marks.map(lineOfMark)], {
      order,
      isOneInput: sources.length === 1,
      statesOrder,
      isIndexed: needsIndex(this.spec.output),
      // Only a single input can pass its SS field on unchecked.
      changedKeys: sortKeysChangedBy(this.tagEdits[0], this.inputs[0].oldLines),
    });
    this.warnOfLostOrder(header, inOrder);
    const lines = this.gatheredGroups.arrange((this.given?.withContigFields(header) ?? header).lines);
    return {
      ...header,
      lines: inOrder ? lines : lines.map((line) => (lineType(line) === 'HD' ? unsortedLine(line) : line)),
    };
  }

  private ownProgram(): ByteString[] {
    const { options } = this.spec;
    return options.addPG ? [this.merger.programs.ownLine(packageVersion(), commandOf(options))] : [];
  }

  /** All that the options do to the header and to each input's reads. Our own @PG line holds paths, which may vary. */
  private settings(): unknown {
    const program = this.ownProgram();
    const lines = this.build(NO_READ_FACTS).lines.map((line) => (program.includes(line) ? '@PG' : line));
    const groups = this.inputs.map(({ groups, oldLines }) => [
      linesAddedBy(groups),
      oldLines.map((line) => ownLineUnder(groups, line)),
      ...(groups.kind === 'mapped' ? settingsOutsideHeader(groups) : []),
    ]);
    const { dropPG, barcodeSuffix, removeTags = [] } = this.spec.options;
    const names = [...(this.spec.contigTable?.byOldName ?? [])].map(([old, { newName }]) => [old, newName]);
    // Without these edits the digest stays that of earlier releases, whose shards must still fit ours.
    return dropPG || barcodeSuffix || names.length > 0 || removeTags.length > 0
      ? [lines, groups, !!dropPG, !!barcodeSuffix, names, ...removeTags.toSorted()]
      : [lines, groups];
  }

  private linesFromReads(foundLines: ReadFacts['foundLines']): SourcedLine[] {
    const found = foundLines.flatMap((lines, index) =>
      Array.from(lines, (line) => ({ line, source: this.inputs[index].path })),
    );
    refuseTooManyGroups(new Set(found.map(({ line }) => line)), 'The inputs');
    if (this.spec.changes.declareRG) return sortedById(found);
    if (found.some(({ line }) => fieldOf(line, 'PL') === PACBIO)) {
      this.log.warn(
        "PacBio's tools need the original read group IDs and DS fields, and will refuse this output. To use those tools, keep the read groups and change their fields with --setRG.",
      );
    }
    return arrangeLaneLines(
      found,
      this.spec.changes.edits.some(({ tag }) => tag === 'PU'),
    );
  }

  private warnOfLostOrder({ lines }: Header, inOrder: boolean): void {
    if (!inOrder && this.merger.claimsOrder('coordinate')) {
      this.log.warn(
        'The header of the input says SO:coordinate, but its reads are not in that order. The output says SO:unsorted.',
      );
    }
    const stated = fieldOf(lines.find((line) => lineType(line) === 'HD') ?? '', 'SO');
    if (
      !this.merger.claimsOrder('queryname') ||
      stated === 'queryname' ||
      this.spec.options.order ||
      this.spec.options.sort
    )
      return;
    const remedy = 'To keep them sorted by name, use --order lexicographic (Picard) or --order queryname (samtools).';
    this.log.warn(`Inputs that say SO:queryname are not merged by name, so the output says SO:${stated}. ${remedy}`);
  }
}

/** `subject` names the inputs whose reads gave these lines. */
export function refuseTooManyGroups(lines: ReadonlySet<ByteString>, subject: string): void {
  if (lines.size <= LIMITS.flowcellLanes) return;
  const examples = [...lines]
    .slice(0, 3)
    .map((line) => quoteBytes(idOf(line)))
    .join(', ');
  throw new MergeBamError(
    'LIMIT_EXCEEDED',
    `${subject}: the reads need more than ${LIMITS.flowcellLanes.toLocaleString('en')} read groups (${examples}, ...). ` +
      'In flowcell-lane mode, the wrong parts of the names are being read as flowcell and lane: give a --namePattern that fits them. ' +
      'With --declareRG, the RG tags are unlikely to be read groups: replace them with --readGroup.',
  );
}
