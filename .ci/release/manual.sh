#!/usr/bin/env bash
# The examples in a release's manual and help work with this build.
# shellcheck source=common.sh
source "$(dirname "$0")/common.sh"

# usage: blocks LANGUAGE PAGE
blocks() { sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/{/^\`\`\`/!p}" "$2"; }
# usage: runs WHAT SCRIPT
runs() {
  in_fixtures
  if ! root=$root bash -ec "set -o pipefail; $(declare -f mergeBam); $2" >"$scratch/said" 2>&1; then
    cat "$scratch/said"
    expect "$1 run" no yes
  fi
  echo "ok: $1 run"
}
for page in $(cd "$release/docs" && grep -l '^```sh$' -- *.md); do runs "the commands of its $page" "$(blocks sh "$release/docs/$page")"; done
runs 'the examples of its help' "$(released --help | sed '1,/^Examples/d')"

in_fixtures
mkdir node_modules && ln -s "$root" node_modules/mergebam
awk '/^```/ { file = $0 == "```ts" ? ++count ".mts" : ""; next } file { print >file }' "$release/docs/library.md"
"$root/node_modules/.bin/tsc" --strict --module nodenext --target es2022 ./*.mts
expect 'the programs of its library.md compile, and print what they say' \
  "$(for program in *.mjs; do NO_COLOR=1 node "$program"; done)" "$(sed -n 's#.*// => ##p' ./*.mts)"
