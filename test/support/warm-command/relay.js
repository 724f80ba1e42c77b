// The thread between a waiting test and the process that runs the command. It replaces a process that has ended.
import { fork } from 'node:child_process';
import { ftruncateSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { clearTimeout, setTimeout } from 'node:timers';
import { URL } from 'node:url';
import { workerData } from 'node:worker_threads';

const { port, hasAnswer } = workerData;

/** Files without names take the process's stdout and stderr, so nothing is left when the tests end. */
const folder = mkdtempSync(join(tmpdir(), 'mergebam-test-'));
const outputs = ['stdout', 'stderr'].map((name) => openSync(join(folder, name), 'a'));
rmSync(folder, { recursive: true });

function takeContents(descriptor) {
  const bytes = readFileSync(`/proc/self/fd/${descriptor}`);
  ftruncateSync(descriptor);
  return bytes;
}

let child;
let timer;

function answer(status) {
  if (!timer) return;
  clearTimeout(timer);
  timer = undefined;
  const [stdout, stderr] = outputs.map(takeContents);
  port.postMessage({ status, stdout, stderr });
  Atomics.store(hasAnswer, 0, 1);
  Atomics.notify(hasAnswer, 0);
}

function startProcess(env) {
  const started = fork(new URL('runner.js', import.meta.url), { env, stdio: ['ignore', ...outputs, 'ipc'] });
  return started.on('message', answer).on('exit', (status) => {
    child = undefined;
    answer(status);
  });
}

port.on('message', (run) => {
  child ??= startProcess(run.env);
  timer = setTimeout(() => child.kill('SIGKILL'), run.timeout);
  child.send(run);
});
