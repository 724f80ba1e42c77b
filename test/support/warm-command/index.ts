/*
 * Starting Node and compiling the command take several times as long as a small run. So one process runs the command
 * again and again, for the tests that only give it arguments. A thread talks to it, which lets a test simply wait.
 */
import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';

let relay;

function startRelay() {
  const { port1: port, port2 } = new MessageChannel();
  const hasAnswer = new Int32Array(new SharedArrayBuffer(4));
  const settings = { workerData: { port: port2, hasAnswer }, transferList: [port2], execArgv: [] };
  new Worker(new URL('relay.js', import.meta.url), settings).unref();
  return { port, hasAnswer };
}

/** Gives `status`, `stdout` and `stderr`, as spawnSync does. */
export function runWarm(words, { cwd, timeout }) {
  const { port, hasAnswer } = (relay ??= startRelay());
  Atomics.store(hasAnswer, 0, 0);
  port.postMessage({ words, cwd, timeout, env: { ...process.env } });
  Atomics.wait(hasAnswer, 0, 0, 2 * timeout);
  const { status, stdout, stderr } = receiveMessageOnPort(port).message;
  return { status, stdout: Buffer.from(stdout), stderr: Buffer.from(stderr) };
}
