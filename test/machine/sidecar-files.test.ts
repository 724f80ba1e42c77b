import { mkdirSync, symlinkSync } from 'node:fs';
import { expect } from 'vitest';
import { outdatedBy, sidecarPathsOf } from '../../dist/pipeline/write/sidecar-files.js';
import { test } from '../support/workspace';

const outdated = (at, name) =>
  outdatedBy(at.path(name))
    .map((path) => path.slice(at.folder.length + 1))
    .sort();

test('a new output makes each of its indexes and summaries outdated, and nothing else', ({ at }) => {
  const endings = '.bai .csi .crai .tbi .gzi .pbi .sbi .md5 .flagstat .idxstats _mqc.json .duplicate_metrics';
  const names = [...endings.split(' ').map((ending) => `x.bam${ending}`), 'x.bai'];
  for (const name of [...names, 'x.bam', 'x.bam.txt', 'y.bam.bai']) at.write(name, '');
  expect(outdated(at, 'x.bam')).toEqual(names.sort());
});

test('a link is outdated too, and so are the files beside its target, but not a folder', ({ at }) => {
  for (const name of ['real.bam', 'real.bam.bai']) at.write(name, '');
  symlinkSync('real.bam', at.path('x.bam'));
  symlinkSync('nowhere', at.path('x.bam.csi'));
  mkdirSync(at.path('x.bam.md5'));
  expect(outdated(at, 'x.bam')).toEqual(['real.bam.bai', 'x.bam.csi']);
});

test.for(['.bam', '.cram', '.sam', '.sam.gz', '.ubam', '.BAM', '.CRAM'])(
  'x.bai stays if the output is x, and x%s is there',
  (ending, { at }) => {
    at.write('x.bai', '');
    expect(outdated(at, 'x')).toEqual(['x.bai']);
    at.write(`x${ending}`, '');
    expect(outdated(at, 'x')).toEqual([]);
  },
);

test('x.bai stays beside a new x.bam if a file named x is there', ({ at }) => {
  for (const name of ['x', 'x.bai', 'y/z', 'y.bai']) at.write(name, '');
  expect([outdated(at, 'x.bam'), outdated(at, 'y.bam')]).toEqual([[], ['y.bai']]);
  at.write('x.bam', '');
  expect(outdated(at, 'x.bam')).toEqual(['x.bai']);
});

test('two names of one sidecar file are listed once, and a pipe has none', ({ at }) => {
  const before = sidecarPathsOf(at.path('x.bam'));
  at.write('x.bam.bai', '');
  symlinkSync('x.bam.bai', at.path('x.bai'));
  expect(sidecarPathsOf(at.path('x.bam'))).toEqual(before.filter((path) => path !== at.path('x.bai')));
  expect(sidecarPathsOf('-')).toEqual([]);
});

test('x.bai is outdated if x.bam is only a link to the output x', ({ at }) => {
  for (const name of ['x', 'x.bai']) at.write(name, '');
  symlinkSync('x', at.path('x.bam'));
  expect(outdated(at, 'x')).toEqual(['x.bai']);
});
