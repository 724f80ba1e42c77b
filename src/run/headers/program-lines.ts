import { type ByteString, toByteString } from '../../base/support/bytes.js';
import { plural } from '../../base/support/wording.js';
import { fieldOf, idOf, lineType, withField } from '../../formats/header/header-lines.js';
import { quoteBytes, signatureOf } from './line-comparison.js';

/** An input's @PG lines as the output has them, by their text in the input, and the IDs that changed. */
export interface AddedPrograms {
  readonly lines: Map<ByteString, ByteString>;
  readonly renamed: Map<ByteString, ByteString>;
}

/** Merges the @PG lines of the inputs. */
export class ProgramLines {
  /** The input that each ID of the output came from, in order. */
  private readonly sourceOfId = new Map<ByteString, string>();
  /** The output's ID for each line seen, by its signature with its own ID and the output's ID as PP. */
  private readonly idOfSignature = new Map<ByteString, ByteString>();
  /** The same without an ID's suffix, which an earlier merge may have given to a line that comes again. */
  private readonly idOfSuffixed = new Map<ByteString, ByteString>();
  private readonly parents = new Set<ByteString | undefined>();
  private readonly lastSuffix = new Map<ByteString, number>();
  private readonly dropped = new Map<ByteString, string[]>();

  /** With `keepAll`, a line whose ID an earlier input has gets another. Otherwise the earlier input wins. */
  constructor(private readonly keepAll: boolean) {}

  add(lines: readonly ByteString[], source: string): AddedPrograms {
    const added: AddedPrograms = { lines: new Map(), renamed: new Map() };
    const ownIds = new Set(lines.map(idOf));
    const written = new Set<ByteString>();
    const seen = new Set<ByteString>();
    for (const line of parentsFirst(lines)) {
      const id = idOf(line);
      const parent = added.renamed.get(fieldOf(line, 'PP') ?? '');
      const linked = parent === undefined ? line : withField(line, 'PP', parent);
      const taken = this.keepAll && this.sourceOfId.has(id);
      const signature = signatureOf(linked);
      let outputId = this.idOfSignature.get(signature) ?? (taken ? this.idOfSuffixed.get(signature) : undefined);
      if (outputId === undefined) {
        const collides = this.sourceOfId.has(id);
        // An ID that one input repeats always gets a suffix, so that no step of the file's own history is lost.
        if (collides && !this.keepAll && !written.has(id)) {
          this.dropped.set(id, [...(this.dropped.get(id) ?? []), source]);
          continue;
        }
        outputId = collides ? this.freeId(id, ownIds) : id;
        written.add(outputId);
        this.idOfSignature.set(signature, outputId);
        this.idOfSuffixed.set(signatureOf(withField(linked, 'ID', id.replace(/\.\d+$/, ''))), outputId);
        this.sourceOfId.set(outputId, source);
        this.parents.add(fieldOf(linked, 'PP'));
        added.lines.set(line, outputId === id ? linked : withField(linked, 'ID', outputId));
      }
      // Where an input repeats an ID, its PP fields and PG tags keep pointing to the first of those lines.
      if (outputId !== id && !seen.has(id)) added.renamed.set(id, outputId);
      seen.add(id);
    }
    return added;
  }

  /** One for each ID whose later lines were left out. */
  warnings(): string[] {
    return [...this.dropped].map(([id, [first, ...more]]) => {
      const others = `${first}${more.length > 0 ? ` and ${plural(more.length, 'more input')}` : ''}`;
      const cause = `The @PG line with ID ${quoteBytes(id)} differs between ${this.sourceOfId.get(id)} and ${others}`;
      return `${cause}. Only the first is kept. Use --keepPG to keep them all.`;
    });
  }

  /** Our own line, at the end of the last chain. */
  ownLine(version: string, command: string): ByteString {
    const last = [...this.sourceOfId.keys()].findLast((id) => !this.parents.has(id));
    const id = this.sourceOfId.has('mergeBam') ? this.freeId('mergeBam', new Set()) : 'mergeBam';
    return `@PG\tID:${id}\tPN:mergeBam${last ? `\tPP:${last}` : ''}\tVN:${version}\tCL:${toByteString(command)}`;
  }

  private freeId(id: ByteString, reserved: ReadonlySet<ByteString>): ByteString {
    let suffix = (this.lastSuffix.get(id) ?? 0) + 1;
    while (this.sourceOfId.has(`${id}.${suffix}`) || reserved.has(`${id}.${suffix}`)) suffix++;
    this.lastSuffix.set(id, suffix);
    return `${id}.${suffix}`;
  }
}

/** For `--dropPG`: the lines without the `@PG` lines, and without the PG fields that point to those. */
export function withoutPrograms(lines: readonly ByteString[]): ByteString[] {
  return lines
    .filter((line) => lineType(line) !== 'PG')
    .map((line) => (lineType(line) === 'RG' ? withField(line, 'PG', undefined) : line));
}

/** Each line after the one that its PP names, unless they form a cycle. */
function parentsFirst(lines: readonly ByteString[]): Set<ByteString> {
  const byId = new Map<ByteString | undefined, ByteString>(lines.toReversed().map((line) => [idOf(line), line]));
  const ordered = new Set<ByteString>();
  for (const line of lines) {
    const chain = new Set<ByteString>();
    let link: ByteString | undefined = line;
    for (; link !== undefined && !ordered.has(link) && !chain.has(link); link = byId.get(fieldOf(link, 'PP')))
      chain.add(link);
    for (const each of [...chain].reverse()) ordered.add(each);
  }
  return ordered;
}
