// usage: tsx .ci/make-crowded-reads.ts SEED      Prints unsorted SAM in which every rule of duplicate marking matters.
import { crowdedReads, GROUPS, headerOf } from '../test/duplicates/crowded-reads';
import { seededRandom } from '../test/support/random';
import { samText } from '../test/support/records';

const seed = Number(process.argv[2]);
// Picard differs on purpose for a second sample, and for names that end in a UMI. Odd seeds have one library.
const groups = seed % 2 === 1 ? { a: GROUPS.a, b: GROUPS.b } : { a: GROUPS.a, b: GROUPS.b, c: GROUPS.c };
const settings = { groups: Object.keys(groups).join(''), places: 10 ** (seed % 4), longClips: 0.1, endsInUmi: false };
process.stdout.write(samText(crowdedReads(seededRandom(seed), 20_000, settings), headerOf(groups)));
