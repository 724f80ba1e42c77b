#!/usr/bin/env bash
# Tells Snakemake whether a PBS Pro job is running, has succeeded or has failed. The server must keep job history.
facts=$(qstat -x -f "$1" 2>&1)

if [[ $facts == *"Unknown Job Id"* ]]; then
  echo failed
elif [[ $facts != *"job_state = F"* ]]; then
  echo running
elif grep -q 'Exit_status = 0$' <<<"$facts"; then
  echo success
else
  echo failed
fi
