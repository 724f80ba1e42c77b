import { dirname, join, relative, resolve, sep } from 'node:path';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

/** In each of these folders, a subfolder imports only from those before it. Files beside them may import from all. */
const ORDERS = {
  src: ['base', 'formats', 'pipeline', ['library', 'run'], 'cohort', 'inspect', 'cli'],
  'src/base': ['support', 'io'],
  'src/formats': ['deflate', 'bgzf', 'header', 'bam', 'order', 'sam', 'tables', 'indexes', 'cram'],
  'src/pipeline': [
    'batch',
    'threads',
    'regroup',
    'input',
    'summaries',
    'read',
    'merge',
    'write',
    'sort',
    'duplicates',
    'cram',
  ],
  'src/run': [
    'options',
    'headers',
    'read-groups',
    'results',
    'qc',
    'steps',
    'split',
    'shards',
    'inputs',
    'verify',
    'records',
    'cram',
  ],
};

/** Folders in one array have the same rank, and do not know each other. A file beside the folders ranks last. */
function breachOfOrder(from, to) {
  for (const [folder, order] of Object.entries(ORDERS)) {
    const [own, other] = [from, to].map((path) => relative(join(import.meta.dirname, folder), path).split(sep));
    if (own[0] === '..' || other[0] === '..' || own[0] === other[0] || own.length === 1) continue;
    const rankOf = ([name, ...rest]) =>
      rest.length === 0 ? order.length : order.findIndex((rank) => [rank].flat().includes(name));
    if (rankOf(other) < 0 || rankOf(other) >= rankOf(own))
      return `In ${folder}, ${own[0]} may not import from ${other[0]}. The order is: ${order.join(' < ')}.`;
  }
  return undefined;
}

const folderOrder = {
  create(context) {
    const check = ({ source }) => {
      if (!source?.value?.startsWith('.')) return;
      const message = breachOfOrder(context.filename, resolve(dirname(context.filename), source.value));
      if (message) context.report({ node: source, message });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
    };
  },
};

export default defineConfig(
  { ignores: ['api', 'dist'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { files: ['**/*.{js,cjs,mjs}'], languageOptions: { globals: { process: 'readonly', console: 'readonly' } } },
  {
    files: ['bin/*.js', '**/*.cjs'],
    languageOptions: { sourceType: 'commonjs', globals: { __dirname: 'readonly' } },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  {
    files: ['src/**/*.ts'],
    ignores: ['src/**/assembly/**'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      // Our enums name byte offsets and bit masks, which are compared with plain numbers.
      '@typescript-eslint/no-unsafe-enum-comparison': 'off',
    },
  },
  {
    files: ['src/**/*.ts'],
    ignores: ['src/cli/**'],
    rules: {
      'no-console': 'error',
      'no-restricted-properties': [
        'error',
        ...['exit', 'exitCode', 'stdout', 'stderr'].map((property) => ({
          object: 'process',
          property,
          message: 'Only src/cli prints or exits.',
        })),
      ],
    },
  },
  {
    files: ['src/**/*.ts'],
    plugins: { own: { rules: { 'folder-order': folderOrder } } },
    rules: { 'own/folder-order': 'error' },
  },
);
