import assert from 'node:assert';
import { PassThrough, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { SamFileReader, SamFileWriter } from '../../../dist/index.js';
import { bamHeader, dissectBam, packBlocks } from '../../support/bgzf';
import { bamRecords } from '../../support/block-samples';
import { mutate } from '../../support/mutation';
import { buildRecords, CONTIGS, samText } from '../../support/records';
import { unlessRefused } from '../refusal';
import { recordsOf } from '../samples';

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

export function targets() {
  const samLines = buildRecords(1, 12);
  const bam = Buffer.concat([bamHeader(samText([]), CONTIGS), bamRecords(samLines)]);
  return {
    bgzf: async (random) => {
      const file = await unlessRefused(convert(mutate(random, packBlocks(bam, random.between(300, 3000))), 'ubam'));
      assert(!file || gunzipSync(file).equals(bam), 'a damaged file was read as other records');
      return file !== undefined;
    },

    bam: async (random) => {
      const input = packBlocks(mutate(random, bam), random.between(50, 3000));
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
      const once = await unlessRefused(convert(mutate(random, samText(samLines)), 'sam'));
      assert(!once?.length || (await convert(once, 'sam')).equals(once), 'our own SAM reads back as other records');
      return once !== undefined;
    },
  };
}
