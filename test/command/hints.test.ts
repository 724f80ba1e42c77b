import { mkdirSync } from 'node:fs';
import { expect } from 'vitest';
import { explainFailure } from '../../dist/cli/advice/advice.js';
import { misreadWords } from '../../dist/cli/advice/misread-words.js';
import { parseArguments } from '../../dist/cli/arguments.js';
import { shortHelp } from '../../dist/cli/usage.js';
import { mergeBam } from '../../dist/index.js';
import { record } from '../support/records';
import { test } from '../support/workspace';

/** A and B stand for files that exist, and D for a folder. */
function wordsOf(at, line) {
  const paths = { A: at.sam('a.sam', []), B: at.sam('b.sam', []), D: at.path('d') };
  mkdirSync(paths.D);
  return line.split(' ').map((word) => word.replace(/(?<=^|,)[ABD](?=$|,)/g, (name) => paths[name]));
}

test.for([
  ['inspect A', /^mergeBam has no subcommands, such as inspect\. Write --mode inspect\.$/],
  ['split A', /^[^\n]*Write --split[^\n]*$/],
  ['--split A', "-o '{ID}.bam'"],
  ['--split -f %*_%!.%. A', /--split -o 'split_\{ID\}\.bam'$/],
  ['--split -u none.bam -o {ID}.bam A', '--defaultRG'],
  ['markdup A m.bam', 'Write --markDuplicates'],
  ['--markDuplicates -r A -o m.bam', 'write --removeDuplicates'],
  ['--markDuplicates -f m.txt A -o m.bam', 'write --duplicateMetrics m.txt'],
  ['--markDuplicates --BARCODE_TAG RX A -o m.bam', 'write --umiTag RX'],
  [
    'MarkDuplicates I=a.bam O=m.bam M=m.txt REMOVE_DUPLICATES=true OPTICAL_DUPLICATE_PIXEL_DISTANCE=2500',
    /a.bam -o m.bam --markDuplicates --duplicateMetrics m.txt --removeDuplicates --opticalDistance 2500$/,
  ],
  ['--verify A', '--mode inspect'],
  ['A B m.bam', 'write -o m.bam'],
  ['-o m.bam A chr1:1,000-2,000', '--regions chr1:1000-2000'],
  ['-o m.bam A chrX', '--regions chrX'],
  ['-o m.bam --regions B A', '--regionFile'],
  ['-o m.bam --mode sort A', 'Write --sort'],
  ['-o m.bam --readGroup ID:1 SM:1 A', 'Write --readGroup before each field'],
  ['-o m.bam --index true A', '--index takes no value'],
  ['-o m.bam -t 4 A', '--threads 4'],
  ['-o m.bam -index A', 'two dashes: --index'],
  ['-o m.bam \u2013index A', 'ordinary hyphens'],
  ['-o m.bam D', '/d/*.bam'],
  ['-o m.bam d/*.bam', 'without quotes'],
  ['-o m.bam A,B', 'as a separate word'],
  ['sheet.csv --outDir out', /^The cause\.\nIf sheet.csv is a sample sheet, write --config sheet.csv\.$/],
  ['A B --outDir out', 'name it with -o'],
  ['-o m.bam --removeTags OQ BI A', 'Separate the tags with commas'],
  ['-o none/{contig}.bam A', 'add --split'],
])('after %s fails, the advice is %s', ([line, advice], { at }) => {
  expect(explainFailure(wordsOf(at, line), 'The cause.').join('\n')).toMatch(advice);
});

test.for(['-o m.bam A absent.bam', '-o m.bam --sort - A', '-o m.bam --comment -index A', '--split -u A -o {ID}.bam'])(
  '%s gets no advice',
  (line, { at }) => expect(explainFailure(wordsOf(at, line), 'The cause.')).toEqual(['The cause.']),
);

test.for([
  ['--inspect', 'Did you mean --mode inspect?'],
  ['--samplesheet', 'Did you mean --config?'],
  ['--force', 'Did you mean --overwrite?'],
  ['-j4', 'Did you mean --threads?'],
  ['-d', '--opticalDistance'],
  ['--barcode-tag', '--umiTag'],
  ['-q', 'samtools view'],
])('the unknown option %s gets advice', ([word, advice]) => {
  expect(() => parseArguments([word])).toThrow(advice);
});

test.for([
  ['--split -u A -o {ID}.bam B', 'a.sam is read as an input'],
  ['-o m.bam -overwrite A', '-overwrite is read as the short option -o'],
])('%s can succeed, so it gets a warning', ([line, warning], { at }) => {
  const words = wordsOf(at, line);
  expect(misreadWords(words, parseArguments(words))).toEqual([expect.stringContaining(warning)]);
});

test('a warning about a misread word is not repeated when the run fails', ({ at }) => {
  at.sam('a.sam', []);
  const { status, stderr } = at.shell('mergeBam -out m.bam a.sam');
  expect([status, stderr.match(/two dashes/g)]).toEqual([1, ['two dashes']]);
});

test('-h fits a screen', ({ at }) => {
  expect(at.succeed('-h').stdout).toBe(shortHelp());
  const lines = shortHelp().trimEnd().split('\n');
  expect(lines.length).toBeLessThanOrEqual(50);
  expect(lines.filter((line) => line.length > 80)).toEqual([]);
});

test.for([
  ['@HD VN:1.6\n', 'needs tabs'],
  ['a.bam\nb.bam\n', '--inList'],
])('an input that starts with %j is explained', async ([text, advice], { at }) => {
  await expect(mergeBam({ files: [at.write('x', text)], output: at.path('m.bam') })).rejects.toThrow(advice);
});

test.for([false, true])('a change in place gets advice that works, with overwrite %s', async (overwrite, { at }) => {
  const path = at.sam('a.sam', []);
  const error = await mergeBam({ files: [path], output: path, overwrite }).catch((failure) => failure);
  expect([error.code, error.message]).toEqual(['WOULD_OVERWRITE', expect.stringContaining('another name')]);
  expect(error.message).not.toContain('--overwrite');
});

test.for([
  { readGroup: 'ID:1', sample: 'S1' },
  { readGroup: 'ID:1', setRG: 'SM:S1' },
  { defaultRG: 'ID:1', sample: 'S1' },
])('the sample completes the read group in %j', async (options, { at }) => {
  const files = [at.sam('a.sam', [record({ name: 'a' })])];
  const { readGroups } = await mergeBam({ ...options, files, output: at.path('m.sam'), threads: 1 });
  expect(readGroups).toMatchObject([{ id: '1', sample: 'S1', reads: 1 }]);
});

test.for([{ log: '-.log' }, { log: 'm.log', dryRun: true }])(
  'the log names no file with %j',
  async (options, { at }) => {
    const lines = [];
    await mergeBam({
      ...options,
      files: [at.sam('a.sam', [])],
      output: at.path('m.sam'),
      onLog: (line) => lines.push(line),
    });
    expect(lines).toContain('Output log file : -');
  },
);
