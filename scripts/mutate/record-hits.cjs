// The instrumented code counts how often it reaches each mutant. Every process that a test starts loads this file.
const { appendFileSync } = require('node:fs');

/** Appends the counts so far to the file of hits, with `facts` about the test, and starts to count again. */
function recordHits(facts) {
  const coverage = globalThis.__stryker__?.mutantCoverage ?? { static: {} };
  appendFileSync(process.env.MUTANT_HITS_FILE, `${JSON.stringify({ ...facts, counts: coverage.static })}\n`);
  coverage.static = {};
}

const test = process.env.MUTANT_HITS_TEST;
if (test) process.on('exit', () => recordHits({ test }));
// The process in test/support/warm-command runs the command for many tests.
process.on('commandEnded', () => recordHits({ test: process.env.MUTANT_HITS_TEST }));

module.exports = { recordHits };
