# For Snakemake 7. Later versions read config.v8+.yaml.
# Add your project, queue and storage to this command. Some sites want -l ncpus=,mem= in place of select.
cluster: >-
  qsub -N mergebam -V -j oe -o mergebam-work/cluster-logs/
  -l select=1:ncpus={threads}:mem={resources.mem_mb}mb -l walltime=$(({resources.runtime} * 60))
cluster-status: status.sh
cluster-cancel: qdel
jobs: 100
latency-wait: 60
max-status-checks-per-second: 1
retries: 2
keep-going: true
rerun-incomplete: true
# The plan decides what is to be done, so nothing else needs to start a job again.
rerun-triggers: mtime
