import assert from 'node:assert';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { deflateRawSync, gunzipSync } from 'node:zlib';
import { MergeBamError, planCohort, readList, SamFileReader, SamFileWriter } from '../../dist/index.js';
import { readRegionFile } from '../../dist/formats/indexes/region-file.js';
import { headerOfLines } from '../../dist/formats/header/header-lines.js';
import { bamHeader, dissectBam, packBlocks } from '../support/bgzf';
import { bamRecords, BLOCK_CONTENT, DEGENERATE, disguised, recordStreams, stretchOf } from '../support/block-samples';
import { checkInflater, checkRoundTrip } from '../support/encoder-check';
import { mutate } from '../support/mutation';
import { buildRecords, CONTIGS, HEADER, samText } from '../support/records';

/** Reads a file and writes it again, in memory. */
async function convert(bytes, format) {
  const reader = await SamFileReader.open(Readable.from([bytes]), { threads: 1 });
  const stream = new PassThrough();
  const written = buffer(stream).catch(() => undefined);
  try {
    const writer = await SamFileWriter.open(stream, reader.header, { format, threads: 1 });
    for await (const record of reader) await writer.write(record);
    await writer.close();
    return await written;
  } finally {
    await reader.close();
  }
}

/** Undefined for a clear refusal. Any other failure is a finding. */
function unlessRefused(work) {
  return work.catch((error) => {
    if (!(error instanceof MergeBamError) || error.code === 'INTERNAL') throw error;
  });
}

const recordsOf = (file) => Buffer.concat(dissectBam(file).records);

/** Each target runs one random case, throws on a finding, and tells whether the input was accepted. */
export class Targets {
  folder = mkdtempSync(join(tmpdir(), 'mergebam-fuzz-'));
  streams = recordStreams(1);
  lines = buildRecords(1, 12);
  bam = Buffer.concat([bamHeader(samText([]), CONTIGS), bamRecords(this.lines)]);

  /** `realFiles` are BAM files whose records the encoder gets too. */
  constructor(realFiles = []) {
    this.streams.push(...realFiles.map((path) => recordsOf(readFileSync(path))));
    for (const name of ['a.bam', 'b.bam']) writeFileSync(join(this.folder, name), '');
  }

  close() {
    rmSync(this.folder, { recursive: true });
  }

  all = {
    encoder: (random) => checkRoundTrip(this.sample(random), random.pick([undefined, undefined, 1])).length > 0,

    inflater: (random) => {
      const [records, start, end] = this.sample(random);
      const source = records.subarray(start, Math.min(end, start + 3000));
      const stream = deflateRawSync(source, {
        level: random.below(10),
        strategy: random.below(5),
        memLevel: random.between(1, 9),
      });
      return checkInflater(random.chance(0.8) ? mutate(random, stream) : stream, source.length);
    },

    bgzf: async (random) => {
      const file = await unlessRefused(
        convert(mutate(random, packBlocks(this.bam, random.between(300, 3000))), 'ubam'),
      );
      assert(!file || gunzipSync(file).equals(this.bam), 'a damaged file was read as other records');
      return file !== undefined;
    },

    bam: async (random) => {
      const input = packBlocks(mutate(random, this.bam), random.between(50, 3000));
      const file = await unlessRefused(convert(input, 'bam'));
      assert(!file || recordsOf(file).equals(recordsOf(input)), 'records were changed');
      const text = file && (await unlessRefused(convert(input, 'sam')));
      const lines = text
        ?.toString('latin1')
        .split('\n')
        .filter((line) => /^[^@]/.test(line));
      assert(!lines || lines.length === dissectBam(input).records.length, 'a record is not one line of SAM');
      return file !== undefined;
    },

    sam: async (random) => {
      const once = await unlessRefused(convert(mutate(random, samText(this.lines)), 'sam'));
      assert(!once?.length || (await convert(once, 'sam')).equals(once), 'our own SAM reads back as other records');
      return once !== undefined;
    },

    list: async (random) => {
      const text = 'BAM,ID,SM,DT,DS\na.bam,one,007,31 Jan 2024,"x, y"\n# note\nb.bam,two,007,2024/01/31\n';
      const list = await unlessRefused(
        readList(this.mutated(random, 'rg.tsv', text.replaceAll(',', random.pick(',;\t')))),
      );
      assert(
        !list?.rows.some(({ fields }) => /\p{Cc}/u.test(Object.values(fields).join())),
        'a value could forge a field',
      );
      return list !== undefined;
    },

    config: async (random) => {
      const config = this.mutated(random, 'samples.tsv', 'sample\tBAM\tcentre\nS1\ta.bam\tKCG\nS2  b.bam  KCG  2a\n');
      const plan = await unlessRefused(planCohort({ config, outDir: 'out', perSample: random.chance(0.5) }));
      assert(!plan?.units.some(({ output }) => !/^out\/[^/]+$/.test(output)), 'an output is outside its folder');
      return plan !== undefined;
    },

    regions: async (random) => {
      const [name, text] = random.pick([
        ['r.txt', 'chr1:1,000-2,000\n{chr2}:5\n*\nchrM\n'],
        ['r.bed', 'track name=x\nchr1\t10\t20\tgene\nchr2 0 5\n'],
      ]);
      const { references } = headerOfLines(HEADER, 'header');
      const regions = await unlessRefused(readRegionFile(this.mutated(random, name, text), references));
      assert(!regions?.some(({ start, end }) => !(start >= 0 && end >= start)), 'a region is backwards');
      return regions !== undefined;
    },
  };

  sample(random) {
    if (random.chance(0.2)) {
      const size = Math.ceil(BLOCK_CONTENT * random.fraction() ** 3) || 1;
      return disguised(random, random.pick(Object.values(DEGENERATE))(random, size));
    }
    const [records, start, end, first] = stretchOf(random, random.pick(this.streams));
    if (random.chance(0.8)) return [records, start, end, first];
    const damaged = mutate(random, records.subarray(start, end)).subarray(0, BLOCK_CONTENT);
    return [damaged, 0, damaged.length, 0];
  }

  mutated(random, name, text) {
    writeFileSync(join(this.folder, name), mutate(random, text));
    return join(this.folder, name);
  }
}
