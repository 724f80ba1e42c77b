// Makes four simulated lanes, and prints their folder. usage: tsx make-lanes.ts FOLDER READS
import { dirname } from 'node:path';
import { Workloads } from '../bench/workloads.js';

const { list } = await new Workloads(process.argv[2], Number(process.argv[3])).lanes('novaseq');
console.log(dirname(list));
