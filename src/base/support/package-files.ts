import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** The package's top folder. The bundled modules are at the same depth as this file, so the path suits both. */
const PACKAGE = new URL('../../../', import.meta.url);

export function packageVersion(): string {
  return (JSON.parse(readFileSync(new URL('package.json', PACKAGE), 'utf8')) as { version: string }).version;
}

/** A WebAssembly module that the build has made. */
export function readWasm(name: string): Uint8Array {
  return readFileSync(new URL(`dist/${name}.wasm`, PACKAGE));
}

/** The script of a worker thread, which is bundled because every thread loads it again. */
export function workerScript(name = 'worker'): URL {
  return new URL(`dist/bundle/command/${name}.cjs`, PACKAGE);
}

/** The arguments that make Node run the command. The user's arguments follow them. */
export function commandScript(): string[] {
  return [fileURLToPath(new URL('bin/mergeBam.js', PACKAGE))];
}
