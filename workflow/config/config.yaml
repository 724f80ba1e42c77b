# Copy this file, and give the copy with --configfile. Paths start from the working directory.
# Take out `cohort` or `list` if you have no such table: both are checked, whichever the target.

# For the target `repair`: a row for each file, with sample, BAM, centre and library.
cohort: samples.tsv
# Merges the files of each sample, as --perSample does.
per_sample: false
# More options for mergeBam, such as [--qc, --outFormat, cram]. Quote a word that YAML would change, such as '007'.
repair_options: []

# For the target `merge`: an RGAList of all lanes. Each SM gives one file.
list: lanes.tsv
# A sample with more input than this is merged in shards, if all its files have sound indexes.
shard_gigabytes: 20
# Such as [--qc, --headers, compatible].
merge_options: []

out_dir: results

# The path of mergeBam, as the jobs reach it. By default it is the package that holds this workflow where there is
# Node, and otherwise mergeBam on PATH.
# command: /opt/bin/mergeBam
