/** The command may relaunch itself in a child process, which finds its parent's ID in this variable. */
export const LAUNCHER_VARIABLE = 'MERGEBAM_LAUNCHER';

/** Users see only the parent process. If they kill it, the child must stop without committing any output. */
export function isLauncherKilled(): boolean {
  const launcher = process.env[LAUNCHER_VARIABLE];
  return launcher !== undefined && Number(launcher) !== process.ppid;
}
