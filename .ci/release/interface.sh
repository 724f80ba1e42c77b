#!/usr/bin/env bash
# This build still has the flags, exports and JSON fields of a release.
# shellcheck source=common.sh
source "$(dirname "$0")/common.sh"

# usage: still_has WHAT AT_LEAST LISTER      LISTER prints a line for each thing that the package in $1 has.
still_has() {
  "$3" "$release" | sort -u >"$scratch/before"
  "$3" "$root" | sort -u >"$scratch/after"
  local count
  count=$(wc -l <"$scratch/before")
  expect "the release has at least $2 $1" $((count >= $2)) 1
  expect "none of its $count $1 is gone" "$(comm -23 "$scratch/before" "$scratch/after")" ''
}

# Each spelling in the release's help that is understood, and whether it takes a value.
flags() {
  local flag
  released --help | sed '/^Examples/,$d' | grep -oE '(^| )--?[A-Za-z][A-Za-z-]*' | tr -d ' ' | sed 'p; /^--/s/.*/\L&/' | sort -u |
    while read -r flag; do
      if [[ $(node "$1/bin/mergeBam.js" "$flag" --version 2>&1) == 'mergeBam '* ]]; then echo "$flag"
      elif [[ $(node "$1/bin/mergeBam.js" "$flag" 1 --version 2>&1) == 'mergeBam '* ]]; then echo "$flag VALUE"; fi
    done
}

library_names() { node "$root/.ci/list-names.mjs" library "$1"; }

report_fields() (
  in_fixtures
  run() { node "$1/bin/mergeBam.js" "${@:2}" >/dev/null 2>&1; }
  run "$1" --list lanes.tsv --out merged.bam --index --md5 --stats --verify --report merge.json
  run "$1" --mode flowcell-lane --in lane1.sam --sample S --out S.bam --report lanes.json
  run "$1" --mode flowcell-lane --config cohort.tsv --outDir out --report cohort.json
  run "$1" --mode flowcell-lane --config cohort.tsv --outDir out --resume --report resumed.json
  if since 1.1; then
    run "$1" --list lanes.tsv --out qc.bam --qc
    echo '{"cohort": "cohort.tsv", "list": "lanes.tsv"}' | node "$1/bin/mergeBam.js" --plan - >plan.json
  fi
  echo 'not a record' >>lane2.sam
  run "$1" --mode flowcell-lane --config cohort.tsv --outDir other --report failed.json || true
  if since 1.1; then run "$1" --mode inspect lane1.sam lane2.sam merged.bam --report inspect.json || true; fi
  node "$root/.ci/list-names.mjs" json ./*.json
)

still_has flags 50 flags
still_has 'exports and members' 400 library_names
still_has 'fields in reports and plans' 200 report_fields
