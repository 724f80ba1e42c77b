import { join } from 'node:path';
import { expect } from 'vitest';
import { hasPython } from '../support/tools';
import { ROOT, test } from '../support/workspace';

test.skipIf(!hasPython)('a cell of the summary stays text in a spreadsheet, and stays on its row', ({ at }) => {
  const outputs = [{ path: 'out/=S.bam', status: 'failed', reason: '"x" is\twrong\ntoo' }];
  const call = `show_summary(${JSON.stringify(outputs)}, Path("."))`;
  at.write('show.py', `from pathlib import Path\nfrom summary import show_summary\n${call}\n`);
  const run = at.shell('python3 -B show.py', { env: { ...process.env, PYTHONPATH: join(ROOT, 'workflow/scripts') } });
  expect(run.status, run.stderr).toBe(0);
  expect(at.text('summary.tsv').split('\n').slice(1)).toEqual([`'=S.bam\t-\t-\tfailed\t'"x" is wrong too`, '']);
});
