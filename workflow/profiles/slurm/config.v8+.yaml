# For Snakemake 8 and later, with snakemake-executor-plugin-cluster-generic. Snakemake 7 reads config.yaml.
executor: cluster-generic
# Add your account and partition to this command, or set SBATCH_ACCOUNT and SBATCH_PARTITION.
cluster-generic-submit-cmd: >-
  sbatch --parsable --job-name=mergebam --cpus-per-task={threads} --mem={resources.mem_mb}
  --time={resources.runtime} --output=mergebam-work/cluster-logs/%j.log
cluster-generic-status-cmd: status.sh
cluster-generic-cancel-cmd: cancel.sh
jobs: 100
latency-wait: 60
max-status-checks-per-second: 1
retries: 2
keep-going: true
rerun-incomplete: true
# The plan decides what is to be done, so nothing else needs to start a job again.
rerun-triggers: mtime
