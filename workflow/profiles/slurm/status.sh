#!/usr/bin/env bash
# Tells Snakemake whether a Slurm job is running, has succeeded or has failed. If Slurm does not answer, the job is
# reported as "running", so that Snakemake asks again.
IFS=';' read -r job cluster <<<"$1"
about=(--noheader --jobs="$job" ${cluster:+"--clusters=$cluster"})

# Among warnings and the name of the cluster, a state is the line that starts with a word of capitals alone.
state_in() { sed -nE 's/^([A-Z_]+)( by [0-9]+)?$/\1/p' <<<"$1" | tail -n 1; }
no_answer() {
  echo "Job $job: $said" >&2
  exec echo running
}

if ! said=$(squeue "${about[@]}" --states=all --format=%T 2>&1) && [[ $said != *"Invalid job id"* ]]; then
  no_answer
fi
# The controller forgets a job some minutes after its end.
if [[ -z $(state_in "$said") ]] && ! said=$(sacct "${about[@]}" --allocations --parsable2 --format=State 2>&1); then
  # Without accounting, the result of a finished job is unknown. Snakemake then looks for the job's marker file.
  if [[ $said == *"accounting storage is disabled"* ]] || ! command -v sacct >/dev/null; then exec echo success; fi
  no_answer
fi

case $(state_in "$said") in
  COMPLETED) echo success ;;
  '' | BOOT_FAIL | CANCELLED | DEADLINE | FAILED | NODE_FAIL | OUT_OF_MEMORY | PREEMPTED | TIMEOUT) echo failed ;;
  *) echo running ;;
esac
