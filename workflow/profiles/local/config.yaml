cores: all
retries: 2
keep-going: true
rerun-incomplete: true
# A job's name changes with its inputs and settings, so nothing else needs to start it again.
rerun-triggers: mtime
