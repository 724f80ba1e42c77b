// Node takes about a millisecond to load a module, on every thread. So the command runs from a few joined files.
const common = {
  external: (name) => !/^(\.|\/|dist\/)/.test(name),
  output: {
    // As deep as base/support/package-files.js, so that its relative URL holds.
    dir: 'dist/bundle/command',
    // Starting Node's loader for ES modules would take each thread another 15 milliseconds.
    format: 'cjs',
    generatedCode: 'es2015',
    entryFileNames: '[name].cjs',
    chunkFileNames: '[name].cjs',
  },
};

export default [
  { ...common, input: { start: 'dist/cli/start.js', worker: 'dist/pipeline/worker.js' } },
  // Apart from the others, so that it shares no file with them and loads only what it uses.
  { ...common, input: { watchdog: 'dist/cli/process/watchdog.js' }, treeshake: { moduleSideEffects: false } },
];
