// A program that only reads, as a user of the library would write it. usage: node count-records.mjs INPUT THREADS
import { SamFileReader } from '../../dist/index.js';

const [input, threads] = process.argv.slice(2);
const reader = await SamFileReader.open(input, { threads: Number(threads) });
let placedPairs = 0;
for await (const { flag, position } of reader) if (flag & 1 && position !== undefined) placedPairs++;
await reader.close();
console.log(placedPairs);
