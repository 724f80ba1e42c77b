#!/usr/bin/env bash
# This build reads generated lists, configs, edit tables, contig tables and BED files as a release did.
# shellcheck source=common.sh
source "$(dirname "$0")/common.sh"

since 1.2 || exit 0
cd "$root" && npx tsx .ci/compare-tables.ts "$release" "$scratch"
