import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, parse } from 'node:path';
import { mergeBam } from '../../dist/index.js';
import type { Contest } from '../run-contest.js';
import { forEachLine, writeBam } from '../samtools.js';
import { generator } from '../simulate-lane.js';
import { made, realName, type Workload, type Workloads } from '../workloads.js';
import { type Commands, type Contests, intoFolder } from './commands.js';

const SORTED = '@HD\tVN:1.6\tSO:coordinate\n';
const READS_PER_SMALL_FILE = 50;
/** samtools keeps all its files open. */
const WITH_MANY_FILES = 'ulimit -n "$(ulimit -Hn)";';

/** Jobs with thousands of outputs or inputs, and reads of megabytes. The sizes are those for two million `reads`. */
export function manyFiles(workloads: Workloads, commands: Commands, realFiles: readonly string[]): Contests {
  const scaled = (size: number): number => Math.ceil((size * workloads.reads) / 2_000_000);
  const split = (title: string, work: Workload, options: string[]): Contest => ({
    title,
    work,
    ours: intoFolder(commands.mergeBam(['--split', ...options, ...work.files], 'parts'), '{ID}.bam'),
    // samtools split takes minutes to make thousands of headers.
    peer: commands.mergeBam([...options, ...work.files], 'bam', 'our merge into one file'),
    countsOnly: true,
    runsOnce: true,
  });
  const [outputs, fewOutputs, contigs] = [10_000, 600, 50_000].map(scaled);
  const count = (number: number): string => number.toLocaleString('en');
  const last = realFiles.at(-1);
  return {
    emptyOutputs: async () =>
      split(`${count(outputs)} outputs without reads`, await grouped(workloads, outputs, 1, 0), []),
    manyOutputs: async () =>
      split(
        `${count(outputs)} outputs, with \`--index --verify\``,
        await grouped(workloads, outputs, 1, 20 * outputs),
        ['--index', '--verify'],
      ),
    outputsAndContigs: async () =>
      split(
        `${fewOutputs} outputs of ${count(contigs)} contigs, with \`--index\``,
        await grouped(workloads, fewOutputs, contigs, 2 * contigs),
        ['--index'],
      ),
    ...(last && {
      manyInputs: async () => mergeOfFolder(commands, await smallFiles(workloads, last, scaled(5000)), last),
    }),
    hugeReads: async () => sortOfHugeReads(commands, await hugeReads(workloads, scaled(100))),
  };
}

function mergeOfFolder(commands: Commands, work: Workload, source: string): Contest {
  const script = `${WITH_MANY_FILES} samtools merge -c -p -@${commands.threads} -b "$1" "$0"`;
  return {
    title: `Merge ${work.files.length.toLocaleString('en')} small files of ${parse(source).name}`,
    work,
    ours: commands.mergeBam(['--inList', work.list, '--headers', 'compatible']),
    peer: commands.script('samtools merge', 'bam', script, [work.list]),
    countsOnly: true,
    runsOnce: true,
  };
}

function sortOfHugeReads(commands: Commands, work: Workload): Contest {
  const { threads, folder } = commands;
  return {
    title: `Sort ${work.reads} reads of 4 million bases, with \`--memory 128M\``,
    work,
    ours: commands.mergeBam(['--sort', '--memory', '128M', '--tmpDir', folder, ...work.files]),
    peer: commands.script(
      'samtools sort',
      'bam',
      `samtools sort -@${threads} -m${Math.floor(128 / threads)}M -T "$0.run" -o "$0" "$1"`,
      work.files,
    ),
    countsOnly: true,
    runsOnce: true,
  };
}

async function simulated(
  workloads: Workloads,
  name: string,
  reads: number,
  text: () => Iterable<string>,
): Promise<Workload> {
  mkdirSync(workloads.folder, { recursive: true });
  return { files: [await made(join(workloads.folder, name), (part) => writeBam(text(), part))], list: '', reads };
}

function randomText(random: () => number, letters: string, length: number): string {
  return Buffer.alloc(length)
    .map(() => letters.charCodeAt(Math.floor(random() * letters.length)))
    .toString();
}

/** The read groups take turns, and the reads are spread evenly over the contigs. */
function grouped(workloads: Workloads, groups: number, contigs: number, reads: number): Promise<Workload> {
  return simulated(workloads, `groups-${groups}-${contigs}-${reads}.bam`, reads, function* () {
    const random = generator(1);
    yield SORTED;
    for (let contig = 0; contig < contigs; contig++) yield `@SQ\tSN:scaffold_${contig}\tLN:1000000\n`;
    for (let group = 0; group < groups; group++) yield `@RG\tID:g${group}\tSM:s${group}\n`;
    for (let read = 0; read < reads; read++) {
      const place = `scaffold_${Math.floor((read * contigs) / reads)}\t${read + 1}\t60\t100M\t*\t0\t0`;
      yield `r${read}\t0\t${place}\t${randomText(random, 'ACGT', 100)}\t${randomText(random, 'FFF:', 100)}\tRG:Z:g${read % groups}\n`;
    }
  });
}

function hugeReads(workloads: Workloads, reads: number): Promise<Workload> {
  return simulated(workloads, `huge-reads-${reads}.bam`, reads, function* () {
    const random = generator(1);
    const [bases, qualities] = ['ACGT', '+05:?'].map((letters) => randomText(random, letters, 4_000_000));
    yield '@SQ\tSN:chr1\tLN:200000000\n';
    for (let read = 0; read < reads; read++)
      yield `r${read}\t0\tchr1\t${1 + Math.floor(random() * 1e8)}\t60\t${bases.length}M\t*\t0\t0\t${bases}\t${qualities}\n`;
  });
}

/** As a Nanopore run writes them: each file has a few of the real file's mapped reads, at random places of one genome. */
async function smallFiles(workloads: Workloads, source: string, count: number): Promise<Workload> {
  const folder = await made(join(workloads.folder, `${realName(source, count)}-files`), async (part) => {
    const originals: string[][] = [];
    await forEachLine(['view', '-F', '4', '-x', 'RG', source], (line) => originals.push(line.split('\t')));
    const random = generator(1);
    function* text(): Generator<string> {
      yield `${SORTED}@SQ\tSN:chr1\tLN:250000000\n`;
      for (let file = 0; file < count; file++) yield `@RG\tID:${file}\tSM:sample1\n`;
      for (let read = 0; read < count * READS_PER_SMALL_FILE; read++) {
        const fields = originals[Math.floor(random() * originals.length)].toSpliced(6, 3, '*', '0', '0');
        yield `r${read}\t0\tchr1\t${1 + 100 * read}\t${fields.slice(4).join('\t')}\tRG:Z:${Math.floor(random() * count)}\n`;
      }
    }
    mkdirSync(part, { recursive: true });
    await writeBam(text(), `${part}/all`);
    await mergeBam({ files: [`${part}/all`], split: true, output: `${part}/{ID}.bam` });
    rmSync(`${part}/all`);
  });
  const files = readdirSync(folder).map((name) => join(folder, name));
  const list = join(dirname(folder), `${parse(folder).base}.txt`);
  writeFileSync(list, `${files.join('\n')}\n`);
  return { files, list, reads: count * READS_PER_SMALL_FILE };
}
