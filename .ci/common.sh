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

# usage: conda_create FOLDER [--channel CHANNEL] PACKAGE...
conda_create() { micromamba create --yes --quiet --prefix "$scratch/$1" "${@:2}" --channel conda-forge --override-channels; }

# usage: expect_locked_dependencies PACKAGE_FOLDER
expect_locked_dependencies() {
  expect 'it has the dependency versions of package-lock.json' "$(node "$root/scripts/check-dependencies.js" "$1" 2>&1)" ''
}

# usage: expect_man_pages PREFIX      `man` finds the page for both commands from PATH, and it has every option.
expect_man_pages() {
  local command options='--[A-Za-z][A-Za-z0-9-]*'
  for command in mergeBam rgMergeBam; do
    env -u MANPATH PATH="$scratch/$1/bin:$PATH" man --warnings=w "$command" >page.txt 2>man.log
    expect "man $command has no warnings" "$(<man.log)" ''
    expect 'it has every option of the help' \
      "$(comm -13 <(grep -oE -- "$options" page.txt | sort -u) <(mergeBam --help | grep -oE -- "$options" | sort -u))" ''
  done
}
