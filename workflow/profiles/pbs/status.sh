#!/usr/bin/env bash
# Tells Snakemake whether a PBS Pro job is running, has succeeded or has failed. If the server does not answer, the job is
# reported as "running", so that Snakemake asks again.
if_unknown=failed
facts=$(qstat -x -f "$1" 2>&1)
if [[ $facts == *"not configured to maintain job history"* ]]; then
  # This server forgets a job at its end. Snakemake then looks for the job's marker file.
  if_unknown=success
  facts=$(qstat -f "$1" 2>&1)
fi

if grep -q '^qstat: Unknown Job Id' <<<"$facts"; then
  echo $if_unknown
elif ! grep -q '^ *job_state = ' <<<"$facts"; then
  echo "Job $1: $facts" >&2
  echo running
elif ! grep -q '^ *job_state = F$' <<<"$facts"; then
  echo running
elif grep -q '^ *Exit_status = 0$' <<<"$facts"; then
  echo success
else
  echo failed
fi
