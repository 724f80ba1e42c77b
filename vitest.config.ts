import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // By default one core is left idle, which is half of a small machine.
    maxWorkers: availableParallelism(),
    // Each new process would load and compile the product again.
    isolate: false,
    // Node parses these certificates at every start, which takes longer than a small merge. No test uses the network.
    env: { NODE_EXTRA_CA_CERTS: '' },
    // Failures are printed in full, and passing tests only in the summary.
    reporters: ['minimal'],
    restoreMocks: true,
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Tests load the built code as users do, untouched by the bundler.
    server: { deps: { external: [/\/dist\//] } },
  },
});
