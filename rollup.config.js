// Node takes about a millisecond to load a module, on every thread. So the command runs from a few joined files.
export default {
  input: { main: 'dist/cli/main.js', worker: 'dist/run/worker.js' },
  external: (name) => /^(node:|pako$|papaparse$)/.test(name),
  // As deep as base/support/package-files.js, so that its relative URL holds.
  output: { dir: 'dist/bundle/command', chunkFileNames: '[name].js' },
};
