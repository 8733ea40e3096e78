#!/bin/sh
# Builds the source tarball named by $1, with the vignettes, the vendored crates and their licences. Building the
# vignettes compiles those crates into build/vendored, where a check of the tarball can use them again.
set -eu

tarball=$PWD/$1
export CARGO_TARGET_DIR="$PWD/build/vendored"
rm -rf build/stage
mkdir -p build/stage/source
git ls-files -z --cached --others --exclude-standard | tar --null --files-from=- --ignore-failed-read -cf - |
  tar -xf - -C build/stage/source

cd build/stage/source
cargo vendor --quiet --locked --manifest-path src/rust/Cargo.toml src/rust/vendor >/dev/null
Rscript tools/credit-crates.R
tar -cf - -C src/rust --sort=name --owner=0 --group=0 vendor | xz -9 >src/rust/vendor.tar.xz
rm -r src/rust/vendor
cd ..
R CMD build source
tar -xzf fibrestat_*.tar.gz
Rscript source/tools/shrink-figures.R fibrestat/inst/doc/*.html
tar -cf - --owner=0 --group=0 --format=ustar fibrestat | gzip -9 >"$tarball"

size=$(wc -c <"$tarball")
echo "$1: $size bytes"
[ "$size" -lt 4800000 ] || { echo "The tarball is over 4.8 MB, too near CRAN's limit of 5." >&2; exit 1; }
