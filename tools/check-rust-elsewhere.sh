#!/bin/sh
# Checks the Rust code with a compiler from conda-forge, which micromamba installs. $1 is "oldest", for the whole
# workspace on the oldest supported Rust, or "arm", for the core's tests on an emulated aarch64 processor, with NEON.
# $2 chooses tests by a part of their names. "windows" and "macos" run `cargo check` for those systems. That compiles
# the binding against this machine's R, and links nothing.
set -eu

case $1 in
  oldest) packages="rust=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' src/rust/Cargo.toml).0" ;;
  arm) packages="rust=1.94.0 rust-std-aarch64-unknown-linux-gnu=1.94.0" ;;
  windows) target=x86_64-pc-windows-msvc packages="rust=1.95.0 rust-std-$target=1.95.0" ;;
  macos) target=aarch64-apple-darwin packages="rust=1.94.0 rust-std-$target=1.94.0" ;;
  *) echo "Say oldest, arm, windows or macos." >&2; exit 2 ;;
esac

toolchain=$HOME/.cache/fibrestat/rust-$1
if [ "$(cat "$toolchain/complete" 2>/dev/null)" != "$packages" ]; then
  echo "Installing $packages with micromamba into $toolchain."
  rm -rf "$toolchain"
  # shellcheck disable=SC2086
  micromamba create --quiet --yes --prefix "$toolchain" --channel conda-forge $packages
  echo "$packages" >"$toolchain/complete"
fi

export RUSTC="$toolchain/bin/rustc" RUSTDOC="$toolchain/bin/rustdoc" CARGO_TARGET_DIR="$PWD/build/target-$1"
"$RUSTC" --version
cd src/rust
if [ "$1" = oldest ]; then
  "$toolchain/bin/cargo" check --workspace --all-targets --locked
elif [ "$1" != arm ]; then
  "$toolchain/bin/cargo" check --workspace --locked --target "$target"
else
  export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
  export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -cpu neoverse-n1 -L /usr/aarch64-linux-gnu"
  "$toolchain/bin/cargo" test --package fibrestat-core --release --locked --target aarch64-unknown-linux-gnu -- "${2:-}"
fi
