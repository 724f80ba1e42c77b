// Node takes about a millisecond to load a module, on every thread. So the command runs from a few joined files.
export default {
  input: { main: 'dist/cli/main.js', worker: 'dist/merge/worker.js' },
  external: (name) => /^(node:|pako$|papaparse$)/.test(name),
  // One folder deep, as the modules are, so that their relative URLs hold.
  output: { dir: 'dist/command', chunkFileNames: '[name].js' },
};
