import { mkdir, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { removeTemporary, temporaryPathBeside } from '../../../base/io/temporary.js';
import { type ByteString, toByteString } from '../../../base/support/bytes.js';
import { fileError } from '../../../base/support/errors.js';
import { fieldOf, type Header, lineType, withField } from '../../header/header-lines.js';
import type { CramAction, ContigSources, FastaSource } from './contig-sources.js';
import type { FastaContig } from './fasta-index.js';

/**
 * The arguments and the header that make samtools use the chosen source of each contig, and nothing else.
 *
 * htslib searches in the same order as `ContigSources`, with one exception: once it has opened the FASTA file of one
 * UR, it takes every other contig in that file from there too. So samtools sees a UR only on contigs that are to come
 * from it. If that file also holds contigs that are not, the UR names a link to it with a shorter .fai. In the
 * same way, a --reference that has other names than the header is given as a link whose .fai has the header's names.
 */
export class SamtoolsReference {
  /** The UR that samtools is given for each FASTA file, by its path. */
  private readonly urs = new Map<string, string>();
  private given: string | undefined;
  private linkFolder: string | undefined;

  private constructor(
    private readonly contigs: ContigSources,
    private readonly action: CramAction,
  ) {}

  /** Call `close` when samtools has ended. */
  static async prepare(contigs: ContigSources, action: CramAction): Promise<SamtoolsReference> {
    const prepared = new SamtoolsReference(contigs, action);
    try {
      prepared.given = await prepared.pathForOption();
      for (const source of new Set(contigs.sources)) {
        if (source?.kind === 'UR') prepared.urs.set(source.path, await prepared.urFor(source));
      }
    } catch (error) {
      prepared.close();
      throw fileError('write', `a link to the reference in ${tmpdir()} (TMPDIR)`, error);
    }
    return prepared;
  }

  get args(): string[] {
    return this.given === undefined ? [] : ['--reference', this.given];
  }

  get header(): Header {
    const { header, sources, reference } = this.contigs;
    // A writer replaces each UR with --reference. Before that, it loads the contig only if it must compute its M5.
    const replacesUrs = this.action === 'write' && reference !== undefined;
    return mapSequenceLines(header, (line, contig) => {
      const ur = sources[contig]?.kind === 'UR' ? this.urs.get(sources[contig].path) : undefined;
      return withField(ur && replacesUrs ? withField(line, 'M5', undefined) : line, 'UR', ur && toByteString(ur));
    });
  }

  /** The header that samtools wrote, with the true URs. Only the contigs that came from --reference get a new one. */
  restore(written: Header): Header {
    const { lines, sources } = this.contigs;
    return mapSequenceLines(written, (line, contig) => {
      const [source, m5] = [sources[contig], fieldOf(line, 'M5')];
      const own = m5 && !fieldOf(lines[contig], 'M5') ? withField(lines[contig], 'M5', m5) : lines[contig];
      return source?.kind === 'option' ? withField(own, 'UR', toByteString(resolve(source.path))) : own;
    });
  }

  close(): void {
    if (this.linkFolder !== undefined) removeTemporary(this.linkFolder);
  }

  private async pathForOption(): Promise<string | undefined> {
    const { contigs } = this;
    const { given, sources } = contigs;
    if (!given) return undefined;
    const chosen: FastaContig[] = [];
    let needsLink = false;
    for (const contig of contigs.lines.keys()) {
      const name = contigs.header.references.nameOf(contig);
      const entry = sources[contig] === given ? given.index.contigs.get(contigs.nameInSource(contig)) : undefined;
      if (entry) chosen.push({ ...entry, name });
      needsLink ||= entry !== given.index.contigs.get(name);
    }
    // An absolute path cannot be mistaken for an option or a URL.
    if (!needsLink) return resolve(given.path);
    return chosen.length > 0 ? this.linkTo(given, chosen) : undefined;
  }

  private async urFor(fasta: FastaSource): Promise<string> {
    const { path, index } = fasta;
    const { header, sources } = this.contigs;
    const chosen: FastaContig[] = [];
    let hasOthers = false;
    for (const entry of index.contigs.values()) {
      if (!header.references.hasOwnName(entry.name)) continue;
      const source = sources[header.references.idOf(entry.name)];
      if (source?.kind === 'UR' && source.path === path) chosen.push(entry);
      // htslib opens --reference first, and never replaces a contig that it already has.
      else hasOthers ||= source?.kind !== 'option';
    }
    return hasOthers ? this.linkTo(fasta, chosen) : path;
  }

  /** A link to the FASTA file, with a .fai that lists only `chosen`. */
  private async linkTo({ path, index }: FastaSource, chosen: readonly FastaContig[]): Promise<string> {
    this.linkFolder ??= temporaryPathBeside(resolve(tmpdir(), 'mergeBam-reference'));
    await mkdir(this.linkFolder, { recursive: true, mode: 0o700 });
    const link = join(this.linkFolder, `${Math.random().toString(36).slice(2)}.fa`);
    await symlink(resolve(path), link);
    if (index.isCompressed) await symlink(resolve(`${path}.gzi`), `${link}.gzi`);
    await writeFile(`${link}.fai`, chosen.map(faiLineOf).join(''), 'latin1');
    return link;
  }
}

function faiLineOf({ name, length, offset, lineBases, lineBytes }: FastaContig): ByteString {
  return `${[name, length, offset, lineBases, lineBytes].join('\t')}\n`;
}

function mapSequenceLines(header: Header, change: (line: ByteString, contig: number) => ByteString): Header {
  let contig = 0;
  return { ...header, lines: header.lines.map((line) => (lineType(line) === 'SQ' ? change(line, contig++) : line)) };
}
