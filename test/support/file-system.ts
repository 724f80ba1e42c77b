import { open } from 'node:fs/promises';

/** Node does not export the class, whose methods a test replaces to play a file system. */
export async function fileHandlePrototype() {
  const handle = await open(process.execPath);
  await handle.close();
  return Object.getPrototypeOf(handle);
}

export function systemError(code) {
  return Object.assign(new Error(`${code}: as the test asked`), { code });
}
