# For Snakemake 8 and later, with snakemake-executor-plugin-cluster-generic. Snakemake 7 reads config.yaml.
executor: cluster-generic
# Add your project, queue and storage to this command. Some sites want -l ncpus=,mem= in place of select.
cluster-generic-submit-cmd: >-
  qsub -N mergebam -V -j oe -o mergebam-work/cluster-logs/
  -l select=1:ncpus={threads}:mem={resources.mem_mb}mb -l walltime=$(({resources.runtime} * 60))
cluster-generic-status-cmd: status.sh
cluster-generic-cancel-cmd: qdel
jobs: 100
latency-wait: 60
max-status-checks-per-second: 1
retries: 2
keep-going: true
rerun-incomplete: true
# The plan decides what is to be done, so nothing else needs to start a job again.
rerun-triggers: mtime
