# Copy this file, and give the copy with --configfile. Paths are relative to the working directory.
# Remove `cohort` or `list` if you have no such table. Both are checked, whichever target you run.

# For the target `repair`: a sample sheet with a row for each file, with sample, BAM, and optionally centre and library.
cohort: samples.tsv
# flowcell-lane rebuilds the read groups from the read names, and merge keeps them.
cohort_mode: flowcell-lane
# Merges the files of each sample, as --perSample does.
per_sample: false
# More options for mergeBam, such as [--markDuplicates, --qc]. Quote a value that YAML would change, such as '007'.
repair_options: []

# For the target `merge`: a table of all lanes, as for --list. Each sample (SM) is merged into one file.
list: lanes.tsv
# A sample with more input than this is merged in shards, if all its files have usable indexes.
shard_gigabytes: 20
# More options for mergeBam, such as [--qc, --headers, compatible]. For CRAM: [--outFormat, cram, --reference, genome.fa].
merge_options: []

# The folder for the outputs.
out_dir: results

# The path of mergeBam, on the machines that run the jobs. The default is the package that contains this workflow,
# or mergeBam on PATH if Node is not on PATH.
# command: /opt/bin/mergeBam
