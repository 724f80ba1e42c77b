// The standalone build uses this instead of base/support/package-files.ts, because its files are inside the executable.
import { getAsset } from 'node:sea';

export function packageVersion(): string {
  return (JSON.parse(getAsset('package.json', 'utf8')) as { version: string }).version;
}

export function readWasm(name: string): Uint8Array {
  return new Uint8Array(getAsset(`${name}.wasm`));
}

/** A thread can start only from a file or a data URL, so this one holds a few lines that run the embedded script. */
export function workerScript(name = 'worker'): URL {
  const loader = `
    import { createRequire } from 'node:module';
    import { getAsset } from 'node:sea';
    new Function('require', getAsset('${name}.js', 'utf8'))(createRequire(process.execPath));`;
  return new URL(`data:text/javascript,${encodeURIComponent(loader)}`);
}

export function commandScript(): string[] {
  return [];
}
