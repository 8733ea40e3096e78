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
cargo vendor --quiet --locked --manifest-path src/rust/Cargo.toml src/rust/vendor >/dev/null
Rscript ../source/tools/credit-crates.R

# The lock file names crates that no supported system compiles. Cargo needs only their manifests.
systems="x86_64-unknown-linux-gnu aarch64-unknown-linux-gnu x86_64-apple-darwin aarch64-apple-darwin x86_64-pc-windows-gnu"
compiled=$(for system in $systems; do
  cargo tree --quiet --locked --manifest-path src/rust/Cargo.toml --workspace --all-features --target "$system" \
    --edges normal,build --prefix none --format '{p}' | cut -d ' ' -f 1
done)
for crate in src/rust/vendor/*; do
  name=$(sed -n 's/^name = "\(.*\)"/\1/p' "$crate/Cargo.toml" | head -n 1)
  rm -rf "$crate/tests" "$crate/benches" "$crate/examples" "$crate/Cargo.lock" "$crate/Cargo.toml.orig"
  if ! echo "$compiled" | grep -qx "$name"; then
    find "$crate" -mindepth 1 -maxdepth 1 ! -name Cargo.toml ! -name .cargo-checksum.json -exec rm -rf {} +
    mkdir "$crate/src"
    : >"$crate/src/lib.rs"
  fi
  sed 's/"files":{[^}]*}/"files":{}/' "$crate/.cargo-checksum.json" >checksum
  mv checksum "$crate/.cargo-checksum.json"
done
tar -cf - -C src/rust --sort=name --owner=0 --group=0 vendor | xz -9 >src/rust/vendor.tar.xz
rm -r src/rust/vendor
cd ..
tar -czf "$tarball" --owner=0 --group=0 --format=ustar fibrestat

size=$(wc -c <"$tarball")
echo "$1: $size bytes"
[ "$size" -lt 5000000 ] || { echo "The tarball is over CRAN's limit of 5 MB." >&2; exit 1; }
