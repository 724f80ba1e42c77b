cores: all
retries: 2
keep-going: true
rerun-incomplete: true
# The plan decides what is to be done, so nothing else needs to start a job again.
rerun-triggers: mtime
