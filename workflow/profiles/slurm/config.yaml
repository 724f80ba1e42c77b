# Add your account and partition to this command, or set SBATCH_ACCOUNT and SBATCH_PARTITION.
cluster: >-
  sbatch --parsable --job-name=mergebam --cpus-per-task={threads} --mem={resources.mem_mb}
  --time={resources.runtime} --output=mergebam-work/cluster-logs/%j.log
cluster-status: status.sh
cluster-cancel: scancel
jobs: 100
latency-wait: 60
max-status-checks-per-second: 1
retries: 2
keep-going: true
rerun-incomplete: true
# A job's name changes with its inputs and settings, so nothing else needs to start it again.
rerun-triggers: mtime
