// A program as a user of the library writes it. usage: node copy-records.mjs INPUT OUTPUT THREADS [tags]
import { SamFileReader, SamFileWriter } from '../../dist/index.js';

const [input, output, threads, setsTags] = process.argv.slice(2);
const options = { threads: Number(threads) };
const reader = await SamFileReader.open(input, options);
const writer = await SamFileWriter.open(output, reader.header, options);
for await (const record of reader) {
  if (setsTags) record.setTag('RG', 'regrouped').setTag('XQ', record.mappingQuality).setTag('BC', 'ACGTTGCA');
  await writer.write(record);
}
await writer.close();
await reader.close();
