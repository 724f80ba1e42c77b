import type { ByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import {
  fieldOf,
  type Header,
  headerOfLines,
  idOf,
  lineType,
  withField,
  linesOfType,
} from '../../formats/header/header-lines.js';
import { NOT_FOUND } from '../../formats/header/name-table.js';
import type { References } from '../../formats/header/references.js';
import { DROPPED } from '../../pipeline/read/dropped-contigs.js';
import type { HeaderFile } from './header-files.js';
import { describeField, quoteBytes, type SourcedLine } from './line-comparison.js';

/** Applies the files of `--headerFrom` to the headers of the inputs. */
export class GivenHeader {
  /** The file whose contigs the output gets, if one has any. */
  readonly contigFile: HeaderFile | undefined;
  /** For each input's list whose IDs change, the output's ID of each of its contigs, or DROPPED. */
  readonly maps = new Map<References, Int32Array>();
  private readonly ownSequenceLines: readonly ByteString[];
  /** The same lines, with the fields that only other files have, such as the M5 of a CRAM. */
  private readonly sequenceLines: SourcedLine[];
  private readonly groups = new Map<ByteString, SourcedLine>();
  private readonly seen = new Set<References>();
  private readonly completed = new Map<References, Header>();

  constructor(readonly files: readonly HeaderFile[]) {
    const [first, ...others] = files.filter(({ references }) => references.count > 0) as (HeaderFile | undefined)[];
    this.contigFile = first;
    this.ownSequenceLines = first ? linesOfType(first, 'SQ') : [];
    this.sequenceLines = this.ownSequenceLines.map((line) => ({ line, source: first?.path ?? '' }));
    for (const other of others as HeaderFile[]) {
      if (this.mapOf(other, other.path) || other.references.count !== this.sequenceLines.length) {
        const cause = `${first?.path} and ${other.path} list different contigs, and --headerFrom can take only one list`;
        const remedy = `To take only the other lines of a file, give <(samtools view -H FILE | grep -v ^@SQ).`;
        throw new MergeBamError('HEADER_CONFLICT', `${cause}. ${remedy}`);
      }
    }
    for (const file of files) {
      for (const line of linesOfType(file, 'RG')) {
        const [offered, known] = [{ line, source: file.path }, this.groups.get(idOf(line))];
        this.groups.set(idOf(line), known ? { ...known, line: combinedGroup(known, offered) } : offered);
      }
    }
  }

  /**
   * The reads of a SAM file may name contigs that its header lacks, so those are added after its own.
   * A name that `--renameContigs` takes away or gives out is never added.
   */
  withAllContigs(header: Header, newNameOf: (name: ByteString) => ByteString): Header {
    const { references } = header;
    let whole = this.completed.get(references);
    if (!whole) {
      const present = new Set(Array.from(references.lengths, (_, id) => newNameOf(references.nameOf(id))));
      const isMissing = (name: ByteString): boolean =>
        !present.has(name) && newNameOf(name) === name && references.idOf(name) === NOT_FOUND;
      const missing = this.ownSequenceLines.filter((line) => isMissing(fieldOf(line, 'SN') ?? ''));
      whole = headerOfLines([...linesOfType(header, 'SQ'), ...missing], 'The completed header');
      this.completed.set(references, whole);
    }
    if (whole.references.count === references.count) return header;
    return { ...header, references: whole.references, lines: header.lines.concat(whole.lines.slice(references.count)) };
  }

  /** The header of an input, with the given contigs in place of its own, and with the given read groups. */
  applyTo(header: Header, source: string): Header {
    const own = new Set(linesOfType(header, 'RG').map(idOf));
    const added = [...this.groups].flatMap(([id, { line }]) => (own.has(id) ? [] : line));
    const lines = header.lines.concat(added).map((line) => {
      const given = lineType(line) === 'RG' ? this.groups.get(idOf(line)) : undefined;
      return given ? combinedGroup({ line, source }, given) : line;
    });
    if (!this.contigFile) return { ...header, lines };
    if (!this.seen.has(header.references)) {
      this.seen.add(header.references);
      const map = this.mapOf(header, source);
      if (map) this.maps.set(header.references, map);
    }
    const rest = lines.filter((line) => lineType(line) !== 'SQ');
    const at = lineType(rest[0] ?? '') === 'HD' ? 1 : 0;
    return {
      lines: rest.slice(0, at).concat(this.ownSequenceLines, rest.slice(at)),
      references: this.contigFile.references,
    };
  }

  /** The output's header, with all that is known about its contigs. */
  withContigFields(header: Header): Header {
    if (!this.contigFile) return header;
    let next = 0;
    return {
      ...header,
      lines: header.lines.map((line) => (lineType(line) === 'SQ' ? this.sequenceLines[next++].line : line)),
    };
  }

  /** Also checks the contigs, and takes their fields. Undefined if no ID changes. */
  private mapOf(header: Header, source: string): Int32Array | undefined {
    const { references } = this.contigFile ?? header;
    const map = Int32Array.from(linesOfType(header, 'SQ'), (line, own) => {
      const id = references.idOf(header.references.nameOf(own));
      if (id === NOT_FOUND) return DROPPED;
      const [known, offered] = [this.sequenceLines[id], { line, source }];
      const differing =
        references.lengths[id] !== header.references.lengths[own] ? 'LN' : differsIn('M5', known, offered) && 'M5';
      if (differing) {
        const cause = `The @SQ lines for contig ${references.label(id)} differ: ${describeField(differing, known, offered)}`;
        throw new MergeBamError(
          'HEADER_CONFLICT',
          `${cause}. Give --headerFrom the reference that the reads were aligned to.`,
        );
      }
      // An alternative name could be the name of another contig of the output.
      const whole = withFieldsOf(known.line, withField(line, 'AN', undefined));
      if (whole !== known.line)
        this.sequenceLines[id] = { line: whole, source: fieldOf(known.line, 'M5') ? known.source : source };
      return id;
    });
    return map.some((id, own) => id !== own) ? map : undefined;
  }
}

function tagsOf(line: ByteString): string[] {
  return Array.from(line.matchAll(/\t([^\t]{2}):/g), ([, tag]) => tag);
}

function differsIn(tag: string, a: SourcedLine, b: SourcedLine): boolean {
  const [one, other] = [a, b].map(({ line }) =>
    tag === 'M5' ? fieldOf(line, tag)?.toLowerCase() : fieldOf(line, tag),
  );
  return one !== undefined && other !== undefined && one !== other;
}

/** Adds the fields of `other` that the line lacks. */
function withFieldsOf(line: ByteString, other: ByteString): ByteString {
  const missing = tagsOf(other).filter((tag) => fieldOf(line, tag) === undefined);
  return missing.reduce((whole, tag) => withField(whole, tag, fieldOf(other, tag)), line);
}

function combinedGroup(own: SourcedLine, given: SourcedLine): ByteString {
  const tag = tagsOf(own.line).find((each) => differsIn(each, own, given));
  if (tag === undefined) return withFieldsOf(own.line, given.line);
  const cause = `The @RG lines with the ID ${quoteBytes(idOf(own.line))} differ: ${describeField(tag, own, given)}`;
  const remedy =
    '--headerFrom only adds what is missing. Check that it names the right file, or change the field with --setRG instead.';
  throw new MergeBamError('HEADER_CONFLICT', `${cause}. ${remedy}`);
}
