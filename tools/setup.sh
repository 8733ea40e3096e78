#!/bin/sh
# Installs what a job (build, check, manual, bench, site, arm or slurm) needs and the machine lacks, and says
# what it installs. System packages come from apt, so on other systems it only names what is missing.
set -eu

programs="Rscript:r-base-dev cc:build-essential xz:xz-utils curl:curl"
packages="cli spatstat.geom spatstat.explore"
if [ "$1" = arm ]; then
  programs="$programs qemu-aarch64:qemu-user aarch64-linux-gnu-gcc:crossbuild-essential-arm64"
elif [ "$1" = slurm ]; then
  programs="$programs slurmctld:slurmctld slurmd:slurmd sbatch:slurm-client munged:munge ip:iproute2"
  packages="$packages future.batchtools"
elif [ "$1" = manual ]; then
  programs="$programs pdflatex:texlive-latex-base makeindex:texlive-binaries texi2dvi:texinfo"
elif [ "$1" != build ]; then
  programs="$programs git:git pandoc:pandoc pngquant:pngquant qpdf:qpdf checkbashisms:devscripts"
  packages="$packages spatstat $(sed -n '/^Suggests:/,/^[A-Z]/s/^  *\([A-Za-z0-9.]*\).*/\1/p' DESCRIPTION)"
  packages="$packages jsonlite lintr remotes roxygen2"
fi
[ "$1" != bench ] || programs="$programs gsl-config:libgsl-dev python3:python3" packages="$packages data.table"
[ "$1" != site ] || packages="$packages pkgdown"

apt_install() {
  [ $# -gt 0 ] || return 0
  if ! command -v apt-get >/dev/null; then
    echo "Please install the equivalents of: $*" >&2
    exit 1
  fi
  echo "Installing with apt: $*"
  sudo=$([ "$(id -u)" = 0 ] || echo sudo)
  $sudo apt-get update -qq
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
}

missing_packages() {
  # shellcheck disable=SC2086
  Rscript -e 'cat(Filter(function(name) system.file(package = name) == "", commandArgs(TRUE)))' $packages
}

mkdir -p build/library
wanted=""
for entry in $programs; do
  command -v "${entry%:*}" >/dev/null || wanted="$wanted ${entry#*:}"
done
# shellcheck disable=SC2086
apt_install $wanted
if [ "$1" = manual ] && ! { kpsewhich ptmr8t.tfm && kpsewhich listings.sty; } >/dev/null; then
  apt_install texlive-fonts-recommended texlive-latex-recommended
fi

# shellcheck disable=SC2046
apt_install $(for name in $(missing_packages); do echo "r-cran-$name"; done | tr '[:upper:]' '[:lower:]')

if ! rustc --version 2>/dev/null | awk -F'[ .]' '$3 >= 84 { new = 1 } END { exit !new }'; then
  echo "Installing Rust with rustup, since this machine has none of version 1.84 or newer."
  curl --proto '=https' --tlsv1.2 -sSf https://sh.rustup.rs | sh -s -- -y --no-modify-path
fi
if [ "$1" = check ] && ! { cargo clippy --version && cargo fmt --version; } >/dev/null 2>&1; then
  echo "Installing clippy and rustfmt with rustup."
  rustup component add clippy rustfmt
fi

if [ "$1" = bench ] && ! build/peers/bin/python -c 'import Corrfunc, treecorr' 2>/dev/null; then
  apt_install python3-dev python3-venv
  echo "Installing Corrfunc and TreeCorr into build/peers."
  python3 -m venv build/peers
  build/peers/bin/pip install --quiet numpy setuptools wheel
  build/peers/bin/pip install --quiet Corrfunc==2.5.3 TreeCorr==5.1.4 fractopo==0.9.2 scikit-image tifffile \
    imagecodecs nibabel pynrrd mrcfile pillow neurom
fi
