#!/bin/sh
# Builds the source tarball named by $1, with the vignettes, the vendored crates and their licences.
set -eu

tarball=$PWD/$1
rm -rf build/stage
mkdir -p build/stage/source
git ls-files -z --cached --others --exclude-standard | tar --null --files-from=- --ignore-failed-read -cf - |
  tar -xf - -C build/stage/source
cd build/stage
R CMD build source
tar -xzf fibrestat_*.tar.gz

# The crates go in afterwards, so that building the vignettes can reuse those already compiled.
cd fibrestat
Rscript ../source/tools/shrink-figures.R inst/doc/*.html
cargo vendor --quiet --locked --manifest-path src/rust/Cargo.toml src/rust/vendor >/dev/null
Rscript ../source/tools/credit-crates.R
tar -cf - -C src/rust --sort=name --owner=0 --group=0 vendor | xz -9 >src/rust/vendor.tar.xz
rm -r src/rust/vendor
cd ..
tar -czf "$tarball" --owner=0 --group=0 --format=ustar fibrestat

size=$(wc -c <"$tarball")
echo "$1: $size bytes"
[ "$size" -lt 4800000 ] || { echo "The tarball is over 4.8 MB, too near CRAN's limit of 5." >&2; exit 1; }
