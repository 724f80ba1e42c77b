import { expect } from 'vitest';
import { FLAGS } from '../../dist/cli/flags.js';
import { test } from '../support/workspace';

/** What bash offers for the last word of each line. With no offer, it goes on to file names. */
function offersFor(at, ...lines) {
  const press = (line) =>
    `COMP_WORDS=(mergeBam ${line}); COMP_CWORD=$((\${#COMP_WORDS[@]} - 1)); $complete; echo "\${COMPREPLY[@]}"`;
  const setUp = `export SHELL=bash; source <(mergeBam --completion); complete=$(complete -p mergeBam | grep -o '_mergeBam\\w*')`;
  const run = at.shell([setUp, ...lines.map(press)].join('\n'));
  expect(run.stderr).toBe('');
  return run.stdout.split('\n').slice(0, -1);
}

test('bash completes every option, also one that was given already', ({ at }) => {
  const [all, some] = offersFor(at, '--in a.bam --', '--regio');
  expect(all.split(' ')).toEqual(FLAGS.map(({ name }) => `--${name}`));
  expect(some).toBe('--regions --regionFile');
});

test('bash completes choices, and leaves file names to the shell', ({ at }) => {
  expect(offersFor(at, "--headers ''", '--order = c', '-o -', "--index ''")).toEqual([
    'strict compatible',
    'coordinate',
    '',
    '',
  ]);
});
