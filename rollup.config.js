// Node takes about a millisecond to load a module, on every thread. So the command runs from a few joined files.
const common = {
  external: (name) => !/^(\.|\/|dist\/)/.test(name),
  // As deep as base/support/package-files.js, so that its relative URL holds.
  output: { dir: 'dist/bundle/command', chunkFileNames: '[name].js' },
};

export default [
  { ...common, input: { start: 'dist/cli/start.js', worker: 'dist/pipeline/worker.js' } },
  // Apart from the others, so that it shares no file with them and loads only what it uses.
  { ...common, input: { watchdog: 'dist/cli/process/watchdog.js' }, treeshake: { moduleSideEffects: false } },
];
