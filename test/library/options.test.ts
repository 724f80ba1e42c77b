import { getEventListeners } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { expect } from 'vitest';
import { SamFileHeader, SamFileReader, SamFileWriter } from '../../dist/index.js';
import { HEADER, record, samText, SORTED } from '../support/records';
import { hasSamtools } from '../support/tools';
import { test } from '../support/workspace';
import { all, failure, linesOf } from './reading';

const header = new SamFileHeader(samText([]));
const OPENERS = {
  reader: (at, options) => SamFileReader.open(at.sam('a.sam', [record()]), options),
  writer: (at, options) => SamFileWriter.open(at.path('x.bam'), header, options),
};

test.for([
  ['reader', { threads: '2' }, "threads is '2', and must be a number"],
  ['reader', { threads: 0 }, 'from 1'],
  ['reader', { index: true }, 'must be a path'],
  ['reader', { ignoreEOF: 'no' }, 'true or false'],
  ['reader', { ignoreEof: true }, 'Did you mean ignoreEOF?'],
  ['reader', { signal: new AbortController() }, 'an AbortSignal'],
  ['reader', { sortValidation: true }, 'one of: none'],
  ['reader', 'bam', 'an object'],
  ['writer', { onWarning: 'log' }, 'a function'],
  ['writer', { index: 'tbi' }, "'bai' or 'csi'"],
  ['writer', { format: 'BAM' }, 'one of'],
  ['writer', { cramVersion: '3.1' }, 'for CRAM output'],
  ['writer', { format: 'cram', index: 'csi' }, '.crai'],
  ['writer', { md5: 'false' }, 'true or false'],
  ['writer', { MD5: true }, 'Did you mean md5?'],
  ['writer', { levl: 1 }, 'Did you mean level?'],
])('a %s refuses %j', async ([kind, options, words], { at }) => {
  const message = expect.stringContaining(words);
  await expect(OPENERS[kind](at, options)).rejects.toMatchObject({ code: 'INVALID_OPTION', message });
  expect(at.names().filter((name) => name !== 'a.sam')).toEqual([]);
});

test('a writer refuses options in the place of its header', async ({ at }) => {
  await expect(SamFileWriter.open(at.path('x.bam'), { level: 1 })).rejects.toEqual(failure('INVALID_OPTION'));
});

test.for(['reader', 'writer'])(
  'a %s warns of another key, takes null as absent, and lets go of its signal',
  async (kind, { at }) => {
    const [warnings, { signal }] = [[], new AbortController()];
    const options = { colour: 'red', index: null, threads: null, signal, onWarning: (text) => warnings.push(text) };
    await (await OPENERS[kind](at, options)).close();
    expect([warnings, getEventListeners(signal, 'abort')]).toEqual([[expect.stringContaining('"colour"')], []]);
  },
);

test.skipIf(!hasSamtools).for([
  [undefined, 0],
  ['3.1', 1],
])('with cramVersion %s a writer makes CRAM 3.%i, and its index', async ([cramVersion, minor], { at }) => {
  const reads = [record({ contig: '*' })];
  await at.bam('x.cram', reads, [SORTED], { cramVersion, index: true });
  expect([...at.bytes('x.cram').subarray(4, 6), at.has('x.cram.crai')]).toEqual([3, minor, true]);
  expect((await at.read('x.cram')).records).toEqual(reads);
});

const cause = new Error('no warnings, please');
const FAILING = {
  throws: () => {
    throw cause;
  },
  rejects: () => delay(20).then(() => Promise.reject(cause)),
};

test.for(Object.keys(FAILING))(
  'an onWarning that %s stops the work, with its error as the cause',
  async (how, { at }) => {
    const onWarning = FAILING[how];
    const stopped = { name: 'MergeBamError', code: 'ABORTED', cause };
    for (const open of Object.values(OPENERS))
      await expect(open(at, { colour: 1, onWarning })).rejects.toMatchObject(stopped);
    expect(at.names()).toEqual(['a.sam']);

    const unended = await SamFileReader.open(at.write('b.sam', samText([record()]).trimEnd()), { onWarning });
    await expect(all(unended)).rejects.toMatchObject(stopped);
    await expect(unended.read()).rejects.toMatchObject(stopped);
    await unended.close();

    await at.bam('c.bam', [record()], HEADER);
    at.write('c.bam.bai', 'no index');
    for (const use of [(reader) => linesOf(reader.query('chr1')), (reader) => reader.setSection('chr1')]) {
      const reader = await SamFileReader.open(at.path('c.bam'), { onWarning });
      await expect(use(reader)).rejects.toMatchObject(stopped);
      await reader.close();
    }
  },
);
