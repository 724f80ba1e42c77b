import { getAsset } from 'node:sea';
import { start } from '../start.js';

const words = process.argv.slice(2);
// A file that is copied alone must carry the licences of Node and of the packages in it.
if (words.length === 1 && /^--licen[cs]es$/.test(words[0])) console.log(getAsset('licences.txt', 'utf8'));
else void start(words);
