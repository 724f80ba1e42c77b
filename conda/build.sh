#!/usr/bin/env bash
# The source is the tarball from `npm pack`. It is already compiled and contains its dependencies, so it is only copied.
set -euo pipefail

package=lib/node_modules/mergebam
mkdir -p "$PREFIX/$package" "$PREFIX/bin" "$PREFIX/share/man/man1"
cp -R package.json ./*.md LICENSE bin dist docs node_modules workflow "$PREFIX/$package"
cp dist/man/*.1 "$PREFIX/share/man/man1"

# Conda replaces the prefix when it installs the package. So the command uses the Node of its own environment, and
# finds a samtools there, even if the environment is not activated.
for command in mergeBam rgMergeBam; do
  cat >"$PREFIX/bin/$command" <<SH
#!/bin/sh
prefix='$PREFIX'
export PATH="\${PATH:+\$PATH:}\$prefix/bin"
exec "\$prefix/bin/node" "\$prefix/$package/bin/mergeBam.js" "\$@"
SH
  chmod 755 "$PREFIX/bin/$command"
done
