# For Snakemake 7. Later versions read config.v8+.yaml.
# Add your account and partition to this command, or set SBATCH_ACCOUNT and SBATCH_PARTITION.
cluster: >-
  sbatch --parsable --job-name=mergebam --cpus-per-task={threads} --mem={resources.mem_mb}
  --time={resources.runtime} --output=mergebam-work/cluster-logs/%j.log
cluster-status: status.sh
cluster-cancel: cancel.sh
jobs: 100
latency-wait: 60
max-status-checks-per-second: 1
retries: 2
keep-going: true
rerun-incomplete: true
# The plan decides what is to be done, so nothing else needs to start a job again.
rerun-triggers: mtime
