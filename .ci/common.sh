# shellcheck shell=bash
# Sourced by each check: strict mode, the command, and a scratch folder to work in.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

mergeBam() { node "$root/bin/mergeBam.js" "$@"; }

make_lanes() { (cd "$root" && npx tsx .ci/make-lanes.ts "$scratch" "$@"); }

# usage: expect WHAT FOUND EXPECTED
expect() {
  if [[ $2 != "$3" ]]; then
    printf 'FAILED: %s\n  found:    %s\n  expected: %s\n' "$1" "$2" "$3" >&2
    exit 1
  fi
  echo "ok: $1"
}
