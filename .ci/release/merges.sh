#!/usr/bin/env bash
# This build merges random inputs to the same records, in the same order, as a release.
# shellcheck source=common.sh
source "$(dirname "$0")/common.sh"

since 1.1 || exit 0
cd "$root" && npx tsx .ci/compare-merges.ts "$release" "$scratch"
