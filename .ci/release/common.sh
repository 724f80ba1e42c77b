# shellcheck shell=bash
# Sourced by each part of the release check. A part's argument is the folder of a release that has been built.
release=$(cd "$1" && pwd)
source "$(dirname "${BASH_SOURCE[0]}")/../common.sh"
export REF_PATH=/nonexistent
version=$(node -p 'require(process.argv[1]).version' "$release/package.json")

released() { node "$release/bin/mergeBam.js" "$@"; }

# usage: since VERSION      Whether the release is that version or a later one.
since() { printf '%s\n' "$1" "$version" | sort --version-sort --check=quiet; }

in_fixtures() { cd "$(mktemp -d -p "$scratch")" && cp -r "$release"/fixtures/* .; }

# usage: json FILE EXPRESSION      Prints a JavaScript expression, in which `it` is the file's content.
json() { node -p "const it = JSON.parse(fs.readFileSync(process.argv[1], 'utf8')); String($2)" "$1"; }

# Changes if any of the files is written again.
identities() { stat -c '%n %i %y' "$@"; }

# The header and records of a BAM file, however they were compressed.
contents() { gzip -dc "$1" | md5sum; }
