#!/usr/bin/env bash
# This build runs the jobs that a release planned, and takes over a plan that is half done.
# shellcheck source=common.sh
source "$(dirname "$0")/common.sh"

since 1.1 || exit 0
lanes=$(make_lanes 40000)
in_fixtures
cp "$lanes"/lane?.bam* .
printf '%s\t%s\t%s\n' BAM ID SM lane1.bam 1 large lane2.bam 2 large lane3.bam 3 large lane1.sam 4 small >all.tsv
cat >settings.json <<'JSON'
{ "cohort": "cohort.tsv", "list": "all.tsv", "shard_gigabytes": 0.001,
  "repair_options": ["--qc", "--platform", "ONT"], "merge_options": ["--qc", "--replaceRG", "--setRG", "CN:x"] }
JSON
released --plan settings.json >plan.json
expect 'its plan has every kind of job' "$(json plan.json '[...new Set(it.jobs.map((job) => job.kind))].sort()')" gather,merge,repair,shard
mapfile -t jobs < <(json plan.json 'it.jobs.map((job) => JSON.stringify(job)).join("\n")')

# usage: run_jobs PROGRAM JOB...
run_jobs() { for job in "${@:2}"; do "$1" --job - <<<"$job" 2>said || { cat said && false; }; done; }
statuses() { mergeBam --plan plan.json >now.json && json now.json '[...new Set(it.outputs.map((output) => output.status))]'; }
results() { for file in results/*.bam; do echo "$file $(contents "$file")"; done; cat results/*.{flagstat,idxstats}; ls -A results; }

run_jobs released "${jobs[@]}"
expected=$(results)
before=$(identities results/*.bam)
run_jobs mergeBam "${jobs[@]}"
expect 'the jobs that it finished are not run again' "$(statuses) $(identities results/*.bam)" "done $before"
expect 'nor planned again' "$(mergeBam --plan settings.json >again.json && json again.json it.jobs.length)" 0

rm -r results
expect 'its plan can be brought up to date' "$(statuses)" 'not done'
run_jobs mergeBam "${jobs[@]}"
expect 'its jobs give the same files with this build' "$(statuses) $(results)" "done $expected"

rm -r results
first_shard=$(json plan.json 'it.jobs.findIndex((job) => job.kind === "shard")')
run_jobs released "${jobs[first_shard]}"
run_jobs mergeBam "${jobs[@]}"
expect 'and when it has made one of the shards itself' "$(statuses) $(results)" "done $expected"
