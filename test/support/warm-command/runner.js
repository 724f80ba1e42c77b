// Runs the command once for each message, and answers with its exit status.
import { main } from '../../../dist/cli/main.js';

process.on('disconnect', () => process.exit());
process.on('message', async ({ words, cwd, env }) => {
  process.chdir(cwd);
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, env);
  const ended = main(words, { signal: new globalThis.AbortController().signal, passOn() {} });
  // The command would change V8's settings for all later runs.
  process.removeAllListeners('worker');
  await ended;
  for (const stream of [process.stdout, process.stderr]) stream.removeAllListeners('error');
  // `npm run mutate` notes what each run has reached.
  process.emit('commandEnded');
  process.send(process.exitCode);
  process.exitCode = undefined;
});
