import { readWasm } from '../../base/support/package-files.js';

/** TypeScript declares WebAssembly only in its types for browsers. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports?: object) => { exports: unknown };
};

/** What every module exports. */
export interface WasmExports {
  readonly memory: { readonly buffer: ArrayBuffer };
}

/** An exported address in a module's memory. */
export interface Address {
  readonly value: number;
}

/**
 * Returns a function that starts a module for this thread when it is first called. That function returns undefined
 * where WebAssembly cannot run, as under `ulimit -v` or on a processor without SIMD.
 */
export function startOnce<Exports extends WasmExports, Wrapper>(
  name: string,
  Wrapper: new (exports: Exports) => Wrapper,
  imports?: object,
): () => Wrapper | undefined {
  let started: { wrapper: Wrapper | undefined } | undefined;
  const start = (): Wrapper | undefined => {
    try {
      return new Wrapper(new WebAssembly.Instance(new WebAssembly.Module(readWasm(name)), imports).exports as Exports);
    } catch {
      return undefined;
    }
  };
  return () => (started ??= { wrapper: start() }).wrapper;
}
