#!/usr/bin/env bash
# This build understands the resume states and logs that a release stored.
# shellcheck source=common.sh
source "$(dirname "$0")/common.sh"

statuses() { json "$1" 'it.units.map((unit) => unit.status)'; }

for options in '' '--perSample --md5 --level 1 --platform ONT'; do
  in_fixtures
  read -ra cohort <<<"--mode flowcell-lane --config cohort.tsv --outDir out $options"
  released "${cohort[@]}" --report first.json >/dev/null
  before=$(identities out/*.bam)
  skipped="$(statuses first.json | sed s/done/skipped/g) $before"
  mergeBam "${cohort[@]}" --resume --report resumed.json >/dev/null
  expect "--resume skips a cohort that it finished${options:+ with $options}" "$(statuses resumed.json) $(identities out/*.bam)" "$skipped"
  rm lane?.sam
  mergeBam "${cohort[@]}" --resume --report resumed.json >/dev/null
  expect 'and does so without the originals' "$(statuses resumed.json) $(identities out/*.bam)" "$skipped"
done

in_fixtures
printf 'S\tlane1.sam\n' >first.tsv
printf 'S\tlater/lane1.sam\n' >later.tsv
mkdir later && cp lane2.sam later/lane1.sam
resume() { mergeBam --mode flowcell-lane --config "$1" --outDir out --resume --report resumed.json &>/dev/null || true; }
refusal() { json resumed.json 'it.units.map((unit) => [unit.errorCode, /made from \S*lane1.sam/.test(unit.reason)])'; }
released --mode flowcell-lane --config first.tsv --outDir out >/dev/null
before=$(identities out/*.bam)
resume later.tsv
expect 'its state protects an output from a later batch' "$(refusal) $(identities out/*.bam)" "WOULD_OVERWRITE,true $before"

if since 1.1; then
  mkdir moved && mv lane1.sam first.tsv out moved && cd moved
  resume first.tsv
  expect 'its fingerprints recognise an original that has been moved' "$(statuses resumed.json)" skipped
  mv ./* .. && cd ..
fi

rm out/.*.resume.json
resume later.tsv
expect 'its log names the inputs of an output without a state' "$(refusal) $(identities out/*.bam)" "WOULD_OVERWRITE,true $before"
resume first.tsv
expect 'and those inputs may make the output again' "$(statuses resumed.json)" 'done'
