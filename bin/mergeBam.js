#!/usr/bin/env node
// Written so that an old Node can parse it, and say what is wrong. It is CommonJS, which Node starts faster.
const { existsSync } = require('fs');
const { join } = require('path');

const top = join(__dirname, '../');
const command = join(top, 'dist/bundle/command/start.cjs');

function refuse(message) {
  console.error(`ERROR: ${message}`);
  process.exitCode = 1;
}

if (parseInt(process.versions.node) < 20) {
  refuse(`mergeBam needs Node 20 or later, and this is ${process.version}. Use a newer one, or the standalone file.`);
} else if (!existsSync(command)) {
  refuse(`mergeBam has not been built. Run npm ci in ${top}`);
} else {
  require(command).start(process.argv.slice(2));
}
