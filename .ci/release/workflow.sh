#!/usr/bin/env bash
# This build's workflow continues in a folder where a release's workflow has run.
# shellcheck source=common.sh
source "$(dirname "$0")/common.sh"

lanes=$(make_lanes 40000)
in_fixtures
cp "$lanes"/lane?.bam* .
# Release 1.0 kept no state for a merged sample, only digests in the work folder. Quotes and accents test those.
odd="it's \"Zoë\" \\"
printf '%s\t%s\t%s\n' BAM ID SM lane1.bam 1 "$odd" lane2.bam 2 "$odd" lane3.bam 3 "$odd" lane1.sam 4 small >all.tsv
settings() { printf 'cohort: cohort.tsv\nlist: all.tsv\nshard_gigabytes: 0.001\nmerge_options: [%s]\n' "$1" >config.yaml; }
# usage: workflow PACKAGE      Prints the status of each output.
workflow() {
  snakemake -s "$1/workflow/Snakefile" --profile "$1/workflow/profiles/local" --configfile config.yaml &>workflow.log || true
  tail -n +2 results/summary.tsv | cut -f 4 | xargs
  rm results/summary.tsv
}
files() { identities results/*.bam; }
forget_migration() { since 1.1 || rm -f results/.{small,"$odd"}.bam.resume.json; }
settings --stats
expect 'its workflow runs, with shards' "$(workflow "$release") $(grep -c 'Input list.*1-of-' "results/$odd.bam.log")" 'done done done done 1'
before=$(files)
expect 'what its workflow finished stays done' "$(workflow "$root") $(files)" "done done done done $before"

forget_migration
expect 'with other options it is made again' \
  "$(echo '{"list": "all.tsv", "merge_options": ["--replaceRG"]}' | mergeBam --plan - | grep -o '"status": "[a-z ]*"' | cut -d '"' -f 4 | xargs)" 'not done not done'

forget_migration
rm lane[123].bam lane?.sam
expect 'it stays done without its originals' "$(workflow "$root") $(files)" "done done done done $before"

forget_migration
printf '%s\t%s\t%s\n' BAM ID SM lane4.bam 1 "$odd" >all.tsv
expect 'a later batch does not replace it' "$(workflow "$root") $(grep -c 'only copy.*lane1.bam' workflow.log) $(files)" \
  "done done failed 1 $before"

if since 1.1; then
  rm -r results mergebam-work
  cp "$release"/fixtures/lane?.sam .
  echo "command: $root/bin/mergeBam.js" >>config.yaml
  expect 'a copy of its workflow runs with this build' "$(workflow "$release")" 'done done done'
fi
