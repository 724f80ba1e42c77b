import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { expect, vi } from 'vitest';
import { clearLeftovers } from '../../dist/cohort/state/leftovers.js';
import { record, samText } from '../support/records';
import { hasScript } from '../support/tools';
import { ROOT, test } from '../support/workspace';

const RECORDS = Array(2000).fill(record());
const isLinux = process.platform === 'linux';

const temporaries = (at) => at.names().filter((name) => name.endsWith('.tmp'));
const until = (condition) => vi.waitUntil(condition, { timeout: 60_000 });

/** A run that has begun its output, and waits for more on its standard input. `launch` is shell text before Node. */
async function waitingRun(at, { output = 'x.bam', launch = 'exec', nodeArgs = [] } = {}) {
  at.sam('b.sam', []);
  const before = temporaries(at).length;
  const command = [process.execPath, ...nodeArgs, join(ROOT, 'bin/mergeBam.js'), '-i-', '-ib.sam', '-o', output];
  const child = spawn('bash', ['-c', `${launch} "$@"`, 'bash', ...command], { cwd: at.folder });
  child.stdin.on('error', () => undefined).write(samText(RECORDS));
  await until(() => temporaries(at).length > before);
  return child;
}

test('under nohup, a run outlives its terminal', async ({ at }) => {
  const child = await waitingRun(at, { launch: 'exec nohup' });
  child.kill('SIGHUP');
  await delay(100);
  child.stdin.end();
  expect(await once(child, 'exit')).toEqual([0, null]);
  expect((await at.read('x.bam')).records).toEqual(RECORDS);
});

test.skipIf(!hasScript)('a run that writes to a terminal ends with it, and cleans up', async ({ at }) => {
  at.sam('a.sam', RECORDS);
  const command = '{ cat a.sam; sleep 60; } | "$NODE" "$COMMAND" -i - -i a.sam -o x.bam';
  const env = { ...process.env, SHELL: '/bin/sh', NODE: process.execPath, COMMAND: join(ROOT, 'bin/mergeBam.js') };
  const terminal = spawn('script', ['-qc', command, '/dev/null'], { cwd: at.folder, env });
  await until(() => temporaries(at).length > 0);
  terminal.kill('SIGKILL');
  await until(() => temporaries(at).length === 0);
  expect(at.has('x.bam')).toBe(false);
});

test.for([
  ['busy', 'for (;;);'],
  ['blocked in a system call', "fs.openSync('pipe', 'w');"],
])('a second signal ends a run whose main thread is %s, and it leaves nothing', async ([, stall], { at }) => {
  at.shell('mkfifo pipe');
  const preload = `const fs = require('node:fs');
    process.on('SIGUSR2', () => { fs.writeFileSync('stalled', ''); ${stall} });`;
  const child = await waitingRun(at, { nodeArgs: ['--require', at.write('stall.cjs', preload)] });
  child.kill('SIGUSR2');
  await until(() => at.has('stalled'));
  const signals = setInterval(() => child.kill('SIGTERM'), 300);
  const outcome = await Promise.race([once(child, 'exit'), delay(20_000, 'still running', { ref: false })]);
  clearInterval(signals);
  child.kill('SIGKILL');
  expect(outcome).toEqual([null, 'SIGKILL']);
  expect([temporaries(at), at.has('x.bam')]).toEqual([[], false]);
});

test.skipIf(!isLinux).for(['SIGTERM', 'SIGKILL'])('under ulimit -v, %s ends the whole run', async (signal, { at }) => {
  const child = await waitingRun(at, { launch: 'ulimit -v 4000000; exec' });
  child.kill(signal);
  // Its pipes close only when the relaunched process has gone too.
  expect(await once(child, 'close')).toEqual([null, signal]);
  expect(at.names()).toEqual(['b.sam', 'x.bam.log']);
});

test("only the temporary files of one output's dead runs on this machine are cleared", async ({ at }) => {
  // Their temporary names start alike.
  const [output, other] = ['1', '2'].map((end) => `${'long'.repeat(15)}${end}.bam`);
  const leftBy = async (name, isKilled) => {
    const before = temporaries(at);
    const child = await waitingRun(at, { output: name });
    if (isKilled) await (child.kill('SIGKILL'), once(child, 'exit'));
    return { child, name: temporaries(at).find((each) => !before.includes(each)) };
  };
  const dead = await leftBy(output, true);
  const ofOther = await leftBy(other, true);
  const alive = await leftBy(output, false);
  const elsewhere = dead.name.replace(/-\w+(-\d+-\w*\.tmp)$/, '-othermachine$1');
  at.write(elsewhere, '');

  expect(clearLeftovers([at.path(output)])).toEqual([expect.stringContaining(elsewhere)]);
  expect(temporaries(at)).toEqual([ofOther.name, alive.name, elsewhere].sort());
  alive.child.stdin.end();
  expect(await once(alive.child, 'exit')).toEqual([0, null]);
});
