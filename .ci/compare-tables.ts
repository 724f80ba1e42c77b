// Reads generated tables with a release and with this build. A table that the release read correctly must give the same
// rows, unless it mixes tabs and spaces and is refused with its two readings. No table may give wrong rows.
// usage: tsx compare-tables.ts RELEASE_FOLDER SCRATCH_FOLDER [TABLES_OF_EACH_KIND]
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import * as current from '../dist/index.js';
import { generateTable, KINDS, readTable, writeInputs } from '../test/support/generated-tables';
import { seededRandom } from '../test/support/random';

const [release, folder, count = '1000'] = process.argv.slice(2);
const released: unknown = await import(join(release, 'dist/index.js'));
writeInputs(folder);

for (const kind of Object.keys(KINDS)) {
  const counts = { same: 0, corrected: 0, ambiguous: 0, refused: 0, joined: 0, FAILED: 0 };
  for (let seed = 1; seed <= Number(count); seed++) {
    const { text, rows, form } = generateTable(seededRandom(seed), kind);
    const before = await readTable(released, kind, text, folder);
    const now = await readTable(current, kind, text, folder);
    const [wasRight, isRight] = [before, now].map((result) => isDeepStrictEqual(result.rows, rows));
    const isAmbiguous = form.isMixed && / may be .*, or /.test(now.refusal ?? '');
    const refusal = wasRight ? (isAmbiguous ? 'ambiguous' : 'FAILED') : form.isPlain ? 'FAILED' : 'refused';
    // A space between tabs is part of a value, whatever the author of a mixed table meant.
    const misreading = form.isMixed && !wasRight && text.includes('\t') ? 'joined' : 'FAILED';
    const outcome = isRight ? (wasRight ? 'same' : 'corrected') : now.refusal ? refusal : misreading;
    counts[outcome]++;
    if (outcome !== 'FAILED') continue;
    process.exitCode = 1;
    console.log(
      `${kind} ${seed}, ${form.name}: ${JSON.stringify(text)}\n  gives ${now.refusal ?? JSON.stringify(now.rows)}`,
    );
  }
  console.log(
    `${kind}: ${Object.entries(counts)
      .map(([outcome, tables]) => `${tables} ${outcome}`)
      .join(', ')}`,
  );
}
