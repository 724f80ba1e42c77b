import { expect } from 'vitest';

export const failure = (code) => expect.objectContaining({ name: 'MergeBamError', code });

export async function all(records) {
  const found = [];
  for await (const each of records) found.push(each);
  return found;
}

export async function linesOf(records) {
  return (await all(records)).map(String);
}
