# Copy this file, and give the copy with --configfile. Paths start from the working directory.

# For the target `repair`: a row for each file, with sample, BAM, centre and library.
cohort: samples.tsv
# Merges the files of each sample, as --perSample does.
per_sample: false
# More options for mergeBam, such as [--unknownLane, unknown].
repair_options: []

# For the target `merge`: an RGAList of all lanes. Each SM gives one file.
list: lanes.tsv
# A sample with more input than this is merged in shards, if all its files are indexed.
shard_gigabytes: 20
merge_options: []

out_dir: results
