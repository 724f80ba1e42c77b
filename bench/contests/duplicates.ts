import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { join, parse } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Command, isInstalled } from '../measure.js';
import { countRecords } from '../records.js';
import type { Contest } from '../run-contest.js';
import { ENVIRONMENT, samtools, shell, writeBam } from '../samtools.js';
import { made, realName, type Workload, type Workloads } from '../workloads.js';
import type { Commands, Contests } from './commands.js';

const TILE_LIBRARY = fileURLToPath(new URL('../tile-library', import.meta.url));
const LANES = [1, 2, 3, 4];
/** The usual 500 MB of the other workloads give 800 MB here, which is nearly two million short reads. */
const LIBRARY_SCALE = 1.6;

/** Four lanes of two libraries, with PCR and optical duplicates. */
interface Library extends Workload {
  /** The same reads with the MC and ms tags, which samtools markdup needs. `files` do not have them. */
  readonly withMateTags: readonly string[];
}

/** Duplicate marking, on those of the real files that have paired reads. */
export class DuplicateContests {
  private readonly files: readonly string[];

  constructor(
    private readonly workloads: Workloads,
    private readonly commands: Commands,
    files: readonly string[],
    private readonly megabytes: number,
  ) {
    this.files = files.filter((file) => Number(samtools('view', '-c', '-f', '2', file)) > 0);
  }

  rows(): Contests {
    const rows = this.files.flatMap((file) => [
      [`duplicates:${parse(file).name}`, () => this.againstPeers(file)],
      [`markingCost:${parse(file).name}`, () => this.againstPlainMerge(file)],
      [`fromAligner:${parse(file).name}`, () => this.fromAligner(file)],
    ]);
    return { ...Object.fromEntries(rows), oneSet: () => this.oneSet() };
  }

  /** Compares our marking of the first file with our own marking of a tenth as many reads. */
  largeRows(): Contests {
    const [file] = this.files;
    const markLarge = async (): Promise<Contest> => {
      const [small, work] = [await this.library(file), await this.library(file, 10)];
      const peer = { ...this.mark(small, 'a tenth of the reads'), reads: small.reads };
      const title = `${parse(file).name}, ten times the reads`;
      return { title, work, ours: this.mark(work), peer, runsOnce: true, countsOnly: true };
    };
    return file === undefined ? {} : { [`largeDuplicates:${parse(file).name}`]: markLarge };
  }

  async libraries(): Promise<{ title: string; work: Workload }[]> {
    const rows = [];
    for (const file of this.files) rows.push({ title: parse(file).name, work: await this.library(file) });
    return rows;
  }

  /** samtools marks across libraries, so its flags differ. `.ci/checks/duplicates` compares ours with Picard's. */
  private async againstPeers(file: string): Promise<Contest> {
    const { commands } = this;
    const { threads, folder } = commands;
    const work = await this.library(file);
    const script = `samtools merge -u -@${threads} - "$@" | samtools markdup -d 100 -@${threads} - "$0"`;
    const sambamba = commands.of('sambamba', 'bam', (output) => [
      'sambamba',
      '-q',
      'markdup',
      `-t${threads}`,
      `--tmpdir=${folder}`,
      ...work.files,
      output,
    ]);
    const picard = commands.of('Picard', 'bam', (output) => [
      ...['PicardCommandLine', 'MarkDuplicates', '-O', output, '-M', `${output}.metrics`, '--TMP_DIR', folder],
      ...['--VALIDATION_STRINGENCY', 'SILENT', ...work.files.flatMap((lane) => ['-I', lane])],
    ]);
    return {
      title: `${parse(file).name}, four lanes`,
      work,
      ours: this.mark(work),
      peer: commands.script('samtools merge, markdup', 'bam', script, work.withMateTags),
      others: [sambamba, picard].filter(({ words }) => isInstalled(words[0])),
      countsOnly: true,
    };
  }

  private async againstPlainMerge(file: string): Promise<Contest> {
    const work = await this.library(file);
    const title = `${parse(file).name}, four lanes`;
    return {
      title,
      work,
      ours: this.mark(work),
      peer: this.commands.mergeBam([...work.files], 'bam', 'our merge without marking'),
      countsOnly: true,
      figures: ({ ours, peer }) => [
        [`${title}: time with marking, over the time without`, (ours.wallSeconds / peer.wallSeconds).toFixed(2)],
      ],
    };
  }

  private async fromAligner(file: string): Promise<Contest> {
    const { threads, folder } = this.commands;
    const library = await this.library(file);
    const sam = await made(join(parse(library.files[0]).dir, 'aligned.sam'), (part) =>
      shell(
        'samtools merge -u --no-PG - "$@" | samtools collate -O --no-PG --output-fmt sam - "$0" >"$0"',
        part,
        ...library.files,
      ),
    );
    const script = [
      `samtools fixmate -m -u -@${threads} "$1" -`,
      `samtools sort -u -@${threads} -m1G -T "$0.run" -`,
      `samtools markdup -d 100 -@${threads} --write-index - "$0"`,
    ].join(' | ');
    return {
      title: `${parse(file).name}, from an aligner's SAM`,
      work: { ...library, files: [sam] },
      ours: this.commands.mergeBam(['--sort', '--markDuplicates', '--index', '--tmpDir', folder, sam]),
      peer: this.commands.script('samtools fixmate, sort, markdup', 'bam', script, [sam]),
      countsOnly: true,
    };
  }

  /** All pairs have the same ends, and lie on four tiles. There are half as many as the simulated workloads have reads. */
  private async oneSet(): Promise<Contest> {
    const pairs = this.workloads.reads / 2;
    function* text(): Generator<string> {
      yield '@HD\tVN:1.6\tSO:coordinate\n@SQ\tSN:chr1\tLN:9000\n';
      for (const place of ['99\tchr1\t100\t60\t50M\t=\t300\t250', '147\tchr1\t300\t60\t50M\t=\t100\t-250']) {
        for (let pair = 0; pair < pairs; pair++) {
          const name = `M:1:FC:1:${1101 + (pair % 4)}:${(pair * 7919) % 31_013}:${(pair * 104_729) % 32_003}`;
          yield `${name}\t${place}\t${'ACGTA'.repeat(10)}\t${'F'.repeat(50)}\n`;
        }
      }
    }
    mkdirSync(this.workloads.folder, { recursive: true });
    const file = await made(join(this.workloads.folder, `one-set-${pairs}.bam`), (part) => writeBam(text(), part));
    const work = { files: [file], list: '', reads: 2 * pairs };
    const peer = this.commands.mergeBam(['--level', '6', file], 'bam', 'our merge without marking');
    const title = `${pairs.toLocaleString('en')} copies of one pair`;
    return { title, work, ours: this.mark(work), peer, runsOnce: true, countsOnly: true };
  }

  private mark({ files }: Workload, tool?: string): Command {
    return this.commands.mergeBam(['--markDuplicates', ...files], 'bam', tool);
  }

  private async library(file: string, scale = 1): Promise<Library> {
    const megabytes = scale * LIBRARY_SCALE * this.megabytes;
    const folder = join(this.workloads.folder, `${realName(file, megabytes)}-library`);
    if (!existsSync(folder)) {
      execFileSync(TILE_LIBRARY, [`${folder}.part`, file, String(megabytes)], { env: ENVIRONMENT });
      renameSync(`${folder}.part`, folder);
    }
    const withMateTags = LANES.map((lane) => join(folder, `lane${lane}.bam`));
    const files = [];
    for (const lane of withMateTags) {
      const strip = (part: string): string => samtools('view', '--no-PG', '-@2', '-b', '-x', 'MC,ms', '-o', part, lane);
      files.push(await made(lane.replace(/bam$/, 'bare.bam'), strip));
    }
    return { files, withMateTags, list: '', reads: files.reduce((sum, lane) => sum + countRecords(lane), 0) };
  }
}
