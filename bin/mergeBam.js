#!/usr/bin/env node
// Written so that an old Node can parse it, and say what is wrong.
import { existsSync } from 'fs';
import { fileURLToPath, URL } from 'url';

const command = new URL('../dist/bundle/command/start.js', import.meta.url);

function refuse(message) {
  console.error(`ERROR: ${message}`);
  process.exitCode = 1;
}

if (parseInt(process.versions.node) < 20) {
  refuse(`mergeBam needs Node 20 or later, and this is ${process.version}. Use a newer one, or the standalone file.`);
} else if (!existsSync(command)) {
  refuse(`mergeBam has not been built. Run npm ci in ${fileURLToPath(new URL('..', import.meta.url))}`);
} else {
  import(command.href).then(({ start }) => start(process.argv.slice(2)));
}
