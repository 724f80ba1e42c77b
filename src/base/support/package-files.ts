import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** The package's top folder. The command's joined modules lie as deep as this one, so it holds for them too. */
const PACKAGE = new URL('../../../', import.meta.url);

export function packageVersion(): string {
  return (JSON.parse(readFileSync(new URL('package.json', PACKAGE), 'utf8')) as { version: string }).version;
}

/** A WebAssembly module that the build has made. */
export function readWasm(name: string): Uint8Array {
  return readFileSync(new URL(`dist/${name}.wasm`, PACKAGE));
}

/** The script of a worker thread, joined into few files since each thread loads it anew. */
export function workerScript(name = 'worker'): URL {
  return new URL(`dist/bundle/command/${name}.js`, PACKAGE);
}

/** What `process.execPath` needs before the user's words to run the command. */
export function commandScript(): string[] {
  return [fileURLToPath(new URL('bin/mergeBam.js', PACKAGE))];
}
