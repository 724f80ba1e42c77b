import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { ROOT, test } from '../support/workspace';

const inProfiles = (...parts) => join(ROOT, 'workflow/profiles', ...parts);
const settingsOf = (...parts) => readFileSync(inProfiles(...parts), 'utf8').replace(/^#.*\n/gm, '');

test.for(['slurm', 'pbs'])('the %s profile for Snakemake 8 differs only in the names of its commands', (profile) => {
  const renamed = settingsOf(profile, 'config.yaml')
    .replace(/^cluster:/m, 'executor: cluster-generic\ncluster-generic-submit-cmd:')
    .replace(/^cluster-(status|cancel):/gm, 'cluster-generic-$1-cmd:');
  expect(settingsOf(profile, 'config.v8+.yaml')).toBe(renamed);
  expect(renamed.match(/^cluster.*?:/gm)).toHaveLength(3);
});

const says = (...lines) => `cat <<'END'\n${lines.join('\n')}\nEND`;
const fails = (message) => `echo '${message}' >&2; exit 1`;

/** Runs a profile's script where the scheduler's commands are these shell scripts. They note their calls. */
function runAmong(at, commands, script, ids) {
  for (const [name, body] of Object.entries(commands))
    chmodSync(at.write(`bin/${name}`, `#!/bin/sh\necho ${name} "$@" >>calls\n${body}\n`), 0o755);
  const env = { ...process.env, SCRIPT: inProfiles(script) };
  const run = at.shell(`PATH=$PWD/bin:$PATH "$SCRIPT" ${ids}`, { env });
  expect(run.status, run.stderr).toBe(0);
  return run;
}

const FORGOTTEN = fails('slurm_load_jobs error: Invalid job id specified');
const NO_CONTROLLER = fails('slurm_load_jobs error: Unable to contact slurm controller (connect failure)');
const NO_DATABASE = fails('sacct: error: Problem talking to the database: Connection refused');

test.for([
  ['waits', says('PENDING'), NO_DATABASE, 'running'],
  ['is being cleaned up', says('COMPLETING'), NO_DATABASE, 'running'],
  ['has succeeded', says('COMPLETED'), NO_DATABASE, 'success'],
  ['has succeeded, after a warning', `echo 'squeue: warning: x' >&2; echo COMPLETED`, NO_DATABASE, 'success'],
  ['ran out of memory', says('OUT_OF_MEMORY'), NO_DATABASE, 'failed'],
  ['has no controller to ask', NO_CONTROLLER, says('FAILED'), 'running'],
  ['succeeded long ago', FORGOTTEN, says('COMPLETED'), 'success'],
  ['is left out of the queue', 'true', says('COMPLETED'), 'success'],
  ['was cancelled long ago', FORGOTTEN, says('CANCELLED by 1000'), 'failed'],
  ['ended while the database is down', FORGOTTEN, NO_DATABASE, 'running'],
  ['ended where there is no accounting', FORGOTTEN, fails('Slurm accounting storage is disabled'), 'success'],
  ['is known nowhere', FORGOTTEN, 'true', 'failed'],
])('a Slurm job that %s', ([, squeue, sacct, status], { at }) => {
  expect(runAmong(at, { squeue, sacct }, 'slurm/status.sh', '77').stdout).toBe(`${status}\n`);
  expect(at.text('calls')).not.toContain('--clusters');
});

test("a Slurm job is asked for, and cancelled, on its own cluster; and Slurm's errors are shown", ({ at }) => {
  const commands = { squeue: says('CLUSTER: other'), sacct: NO_DATABASE, scancel: 'true' };
  expect(runAmong(at, commands, 'slurm/status.sh', "'77;other'").stderr).toContain('Connection refused');
  runAmong(at, commands, 'slurm/cancel.sh', "'77;other' 5 '78;other' 6");
  expect(at.text('calls').trim().split('\n').sort()).toEqual([
    expect.stringMatching(/^sacct .*--jobs=77 --clusters=other /),
    'scancel --clusters=other 77 78',
    'scancel 5 6',
    expect.stringMatching(/^squeue .*--jobs=77 --clusters=other /),
  ]);
});

const job = (...facts) => says('Job Id: 77.server', ...facts.map((fact) => `    ${fact}`));
const UNKNOWN = fails('qstat: Unknown Job Id 77.server');
const NO_SERVER = fails('qstat: cannot connect to server server (errno=15010)');
const withoutHistory = (body) =>
  `if [ "$1" = -x ]; then ${fails('qstat: PBS is not configured to maintain job history')}; fi\n${body}`;

test.for([
  ['runs', job('job_state = R'), 'running'],
  ['runs with odd variables', job('job_state = R', 'Variable_List = A=job_state = F,B=Unknown Job Id'), 'running'],
  ['has succeeded', job('job_state = F', 'Exit_status = 0'), 'success'],
  ['was killed', job('job_state = F', 'Exit_status = 271'), 'failed'],
  ['was deleted in the queue', job('job_state = F'), 'failed'],
  ['is not in the history', UNKNOWN, 'failed'],
  ['has no server to ask', NO_SERVER, 'running'],
  ['runs, without history', withoutHistory(job('job_state = R')), 'running'],
  ['has ended, without history', withoutHistory(UNKNOWN), 'success'],
  ['has no server to ask, without history', withoutHistory(NO_SERVER), 'running'],
])('a PBS job that %s', ([, qstat, status], { at }) => {
  expect(runAmong(at, { qstat }, 'pbs/status.sh', '77.server').stdout).toBe(`${status}\n`);
});
