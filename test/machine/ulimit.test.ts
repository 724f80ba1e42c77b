import { copyFileSync, truncateSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { buildRecords, record } from '../support/records';
import { slowTest } from '../support/thorough';
import { ROOT, test } from '../support/workspace';

describe.skipIf(process.platform !== 'linux')('under ulimit', () => {
  test('-v, the bytes are the same, and descriptors and the status pass', async ({ at }) => {
    await at.bam('a.bam', buildRecords(1, 3000));
    await at.failureOf(['a.bam', 'a.bam', 'a.bam'], 'free.bam');
    const merge = 'mergeBam -i <(cat a.bam) -i /dev/fd/5 -i - -o /dev/fd/3 -L x.log 3>limited.sam 5<a.bam <a.bam';
    const run = at.shell(
      `ulimit -v 4000000; mergeBam -i a.bam -i a.bam -i a.bam -o limited.bam --index --verify && ${merge} && mergeBam -x`,
    );
    expect(run, run.stderr).toMatchObject({ status: 2, stderr: expect.stringContaining('"-x"') });
    expect(at.bytes('limited.bam').equals(at.bytes('free.bam'))).toBe(true);
    expect((await at.read('limited.sam')).records).toEqual((await at.read('free.bam')).records);
  });

  slowTest('-v, an overlong line gets its usual refusal', ({ at }) => {
    truncateSync(at.sam('a.sam', [record()]), 2 ** 30);
    at.sam('b.sam', []);
    const run = at.shell('ulimit -v 4000000; mergeBam -i a.sam -i b.sam -o x.bam');
    expect(run).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^ERROR: a\.sam, line 6: .*limit of 256 MiB/),
    });
  });

  slowTest('-n 64, 300 inputs merge on many threads', async ({ at }) => {
    await at.bam('0.bam', buildRecords(1, 50));
    const names = Array.from({ length: 300 }, (_, index) => `${index}.bam`);
    for (const name of names.slice(1)) copyFileSync(at.path('0.bam'), at.path(name));
    await at.failureOf(names, 'free.bam');
    const inputs = names.map((name) => `-i ${name}`).join(' ');
    const run = at.shell(`ulimit -n 64; mergeBam ${inputs} -o limited.bam --threads 16 --index --md5 --verify`);
    expect(run.status, run.stderr).toBe(0);
    expect(at.bytes('limited.bam').equals(at.bytes('free.bam'))).toBe(true);
  });

  test('-n, a program that takes the last handles during a run does not stop it', ({ at }) => {
    for (let index = 0; index < 40; index++) at.sam(`${index}.sam`, [record()]);
    at.write(
      'program.mjs',
      `import { openSync } from 'node:fs';
      import { mergeBam } from ${JSON.stringify(`${ROOT}dist/index.js`)};
      const onLog = (line) => { try { while (line.startsWith('Total of')) openSync('0.sam'); } catch {} };
      const inputs = Array.from({ length: 40 }, (_, index) => index + '.sam');
      console.log(String((await mergeBam({ inputs, output: 'x.sam', threads: 1, onLog })).reads));`,
    );
    expect(at.shell('ulimit -n 200; "$NODE" program.mjs')).toMatchObject({ status: 0, stdout: '40\n' });
  });
});
