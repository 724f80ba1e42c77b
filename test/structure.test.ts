import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/workspace';

const files = readdirSync(join(ROOT, 'src'), { recursive: true }).filter(
  (path) => path.endsWith('.ts') && !path.includes('assembly'),
);

function importsOf(file) {
  const text = readFileSync(join(ROOT, 'src', file), 'utf8');
  return [...text.matchAll(/(?:from |import\()'(\.[^']*)\.js'/g)].map(([, path]) => join(dirname(file), `${path}.ts`));
}

test('no file imports itself by way of others', () => {
  const cleared = new Set();
  const visit = (file, path) => {
    expect(path, `a circle: ${[...path, file].join(' -> ')}`).not.toContain(file);
    if (cleared.has(file)) return;
    for (const next of importsOf(file)) visit(next, [...path, file]);
    cleared.add(file);
  };
  for (const file of files) visit(file, []);
  expect(cleared.size).toBe(files.length);
});
