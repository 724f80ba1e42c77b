#!/usr/bin/env bash
# Builds the conda package into FOLDER, which conda can then use as a channel.
# usage: npm run build:conda -- FOLDER
set -euo pipefail

refuse() { echo "ERROR: $1" >&2 && exit 1; }
(($# == 1)) || refuse 'Name the folder for the package: npm run build:conda -- FOLDER'
hash rattler-build crm 2>/dev/null ||
  refuse 'Install rattler-build and conda-recipe-manager from conda-forge, and put them on PATH.'

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
npm pack --silent --pack-destination "$work" >/dev/null
cp -R conda "$work"
crm convert conda/meta.yaml --output "$work/conda/recipe.yaml"

# npm runs scripts in the package's folder, and gives the user's working folder in INIT_CWD.
cd "${INIT_CWD:-.}"
rattler-build build --recipe "$work/conda/recipe.yaml" --channel conda-forge --output-dir "$1"
