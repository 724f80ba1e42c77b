#!/usr/bin/env bash
# The shards that a release made can be gathered by this build.
# shellcheck source=common.sh
source "$(dirname "$0")/common.sh"

lanes=$(make_lanes 40000)
for options in '' '--replaceRG --setRG CN:x --addPG --regions chr1'; do
  in_fixtures
  read -ra merge <<<"--list $lanes/rg.tsv $options"
  for shard in 1 2 3; do released "${merge[@]}" --shard $shard/3 --out $shard.bam 2>/dev/null; done
  released "${merge[@]}" --out whole.bam 2>/dev/null
  mergeBam --in 1.bam --in 2.bam --in 3.bam --out gathered.bam --index --verify 2>/dev/null
  expect "its shards gather to its unsharded merge${options:+ with $options}" "$(contents gathered.bam)" "$(contents whole.bam)"
  since 1.1 || break

  # usage: refused WORDS ARGUMENT...
  refused() { if mergeBam "${@:2}" --out refused.bam 2>said; then echo accepted; else grep -c "^ERROR: .*$1" said; fi; }
  expect 'its marks show that a shard is missing' "$(refused 'shard 2/3' --in 1.bam --in 3.bam --verify)" 1
  cp 2.bam again.bam
  expect 'or given twice' "$(refused 'again.bam.*shard 2/3' --in 1.bam --in 2.bam --in again.bam --in 3.bam)" 1

  released --in 1.bam --in 3.bam --out part.bam 2>/dev/null
  mergeBam --in part.bam --in 2.bam --out completed.bam --verify 2>/dev/null
  expect 'a gather that it began can be completed' "$(contents completed.bam)" "$(contents whole.bam)"

  mergeBam "${merge[@]}" --shard 2/3 --out 2.bam 2>/dev/null
  mergeBam --in 1.bam --in 2.bam --in 3.bam --out mixed.bam --verify 2>/dev/null
  expect 'its shards gather with one from this build' "$(contents mixed.bam)" "$(contents whole.bam)"
done
