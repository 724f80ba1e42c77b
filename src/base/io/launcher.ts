/** The command may relaunch itself in a child process, which gets the ID of the first in this variable. */
export const LAUNCHER_VARIABLE = 'MERGEBAM_LAUNCHER';

/** The user takes the first process for the run, so once that is killed, the run must end and commit nothing. */
export function isLauncherKilled(): boolean {
  const launcher = process.env[LAUNCHER_VARIABLE];
  return launcher !== undefined && Number(launcher) !== process.ppid;
}
