// A program that only reads, as a user of the library would write it. usage: node count-records.mjs THREADS INPUT...
import { mergeRecords, SamFileReader } from '../../dist/index.js';

const [threads, ...inputs] = process.argv.slice(2);
const options = { threads: Number(threads) };
const records = await (inputs.length > 1
  ? mergeRecords({ inputs, ...options })
  : SamFileReader.open(inputs[0], options));
let placedPairs = 0;
for await (const { flag, position } of records) if (flag & 1 && position !== undefined) placedPairs++;
await records.close();
console.log(placedPairs);
