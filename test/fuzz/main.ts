// npm run fuzz -- [--blocks 1000000] [--minutes 20] [--seed N] [--real FILE.bam]...
// A finding names its target and seed: --only TARGET --seed N starts with that case.
import { parseArgs } from 'node:util';
import { seededRandom } from '../support/random';
import { loadTargets } from './all-targets';

const { values: options } = parseArgs({
  options: {
    blocks: { type: 'string', default: '1000000' },
    minutes: { type: 'string', default: '20' },
    seed: { type: 'string', default: String(Date.now() % 1e9) },
    only: { type: 'string' },
    real: { type: 'string', multiple: true, default: [] },
  },
});
const targets = await loadTargets(options.real);
const names = Object.keys(targets.all).filter((name) => name === (options.only ?? name));
const millisecondsEach = (60_000 * Number(options.minutes)) / names.filter((name) => name !== 'encoder').length;
const MOST_FINDINGS = 5;

for (const name of names) {
  const deadline = performance.now() + millisecondsEach;
  const counts = { cases: 0, accepted: 0, findings: 0 };
  const goesOn = () => (name === 'encoder' ? counts.cases < Number(options.blocks) : performance.now() < deadline);
  for (; goesOn() && counts.findings < MOST_FINDINGS; counts.cases++) {
    const seed = Number(options.seed) + counts.cases;
    try {
      if (await targets.all[name](seededRandom(seed))) counts.accepted++;
    } catch (error) {
      console.error(`${name}, seed ${seed}:`, error);
      counts.findings++;
      process.exitCode = 1;
    }
  }
  console.log(`${name}: ${counts.cases} cases, ${counts.accepted} accepted, ${counts.findings} findings`);
}
targets.close();
