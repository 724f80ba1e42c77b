// Makes four simulated lanes, and prints their folder. usage: tsx make-lanes.ts FOLDER READS [cram]
import { dirname } from 'node:path';
import { Workloads } from '../bench/workloads.js';

const workloads = new Workloads(process.argv[2], Number(process.argv[3]));
const lanes = await workloads.lanes('novaseq');
if (process.argv[4] === 'cram') await workloads.asCram(lanes);
console.log(dirname(lanes.list));
