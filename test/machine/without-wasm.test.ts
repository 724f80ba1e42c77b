import { expect } from 'vitest';
import { buildRecords, SORTED, CONTIGS, sequenceLines } from '../support/records';
import { test } from '../support/workspace';

const HEADER = [SORTED, ...sequenceLines(CONTIGS), '@RG\tID:g\tSM:S'];

test.for([
  ['a merge', ['--index']],
  ['a sort with a new read group', ['--sort', '--setRG', 'ID:new']],
])('%s gives the same reads and counts without WebAssembly', async ([, options], { at }) => {
  const reads = buildRecords(1, 3000).map((line) => `${line}\tRG:Z:g`);
  // The inputs alternate at first, and then one goes on alone, so that its blocks can be copied.
  await at.bam('a.bam', reads, HEADER);
  await at.bam('b.bam', reads.slice(0, 400), HEADER);
  const env = {
    ...process.env,
    NODE_OPTIONS: `--require ${at.write('no-wasm.cjs', 'delete globalThis.WebAssembly;')}`,
  };
  const outcomeOf = async (name, settings) => {
    const args = ['-i', 'a.bam', '-i', 'b.bam', '-o', `${name}.bam`, '--verify', '--report', `${name}.json`];
    at.succeed([...args, ...options], settings);
    const { output, flagstat, readGroups, warnings } = at.json(`${name}.json`);
    const { records } = await at.read(`${name}.bam`);
    const warningsOfInputs = warnings.filter((warning) => !warning.includes('WebAssembly'));
    return { records, copiedBlocks: output.copiedBlocks, flagstat, readGroups, warningsOfInputs };
  };
  const [usual, fallback] = [await outcomeOf('usual'), await outcomeOf('fallback', { env })];
  expect(at.text('fallback.bam.log')).toContain('WebAssembly');
  expect(usual.flagstat.passed.total + usual.flagstat.failed.total).toBe(3400);
  expect(usual.copiedBlocks > 0).toBe(options.includes('--index'));
  expect(fallback).toEqual(usual);
});
