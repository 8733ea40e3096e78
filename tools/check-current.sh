#!/bin/sh
# Runs the R tests on the R and the spatstat that most users have, from conda-forge, and then the acceptance
# cases. Given a tarball, it runs R CMD check on that instead. It needs micromamba.
set -eu

stack=${FIBRESTAT_STACK:-$HOME/.cache/fibrestat/r-4.5}
packages="r-base=4.5 r-spatstat>=3.3 r-cli r-future r-ggplot2 r-jpeg r-jsonlite r-knitr r-pkgload r-png r-readxl r-rgl
  r-rmarkdown r-sf r-survival r-testthat r-tiff r-withr"
if [ "$(cat "$stack/complete" 2>/dev/null)" != "$packages" ]; then
  echo "Installing R 4.5, spatstat and the suggested packages with micromamba into $stack."
  rm -rf "$stack"
  # shellcheck disable=SC2086
  micromamba create --quiet --yes --prefix "$stack" --channel conda-forge $packages
  echo "$packages" >"$stack/complete"
fi

# A copy, so that the objects which this R compiles stay apart from those in src/.
library=$PWD/build/current/library
source=build/current/source
rm -rf "$source"
mkdir -p "$library" "$source"
git ls-files -z --cached --others --exclude-standard | tar --null --files-from=- --ignore-failed-read -cf - |
  tar -xmf - -C "$source"
# Where Slurm is installed, as after `make check-slurm`, future tries scontrol, and warns if that has no configuration.
printf 'ClusterName=none\nSlurmctldHost=localhost\n' >build/current/slurm.conf
# conda-forge's R itself compiles with -march=nocona, which R CMD check would lay at the package's door.
inside() {
  micromamba run --prefix "$stack" env R_LIBS="$library" R_LIBS_USER=none NOT_CRAN=true \
    SLURM_CONF="$PWD/build/current/slurm.conf" _R_CHECK_COMPILATION_FLAGS_KNOWN_=-march=nocona \
    CARGO_TARGET_DIR="$PWD/build/current/target" "$@"
}

if [ $# -gt 0 ]; then
  # R CMD check renders the formulae of the help pages with V8.
  [ -d "$stack/lib/R/library/V8" ] || micromamba install --quiet --yes --prefix "$stack" --channel conda-forge r-v8
  inside env -u CARGO_TARGET_DIR sh tools/check-package.sh "$1" build/current manual
  exit
fi
inside R CMD INSTALL --library="$library" "$source"
inside Rscript -e 'testthat::test_local(load_package = "installed", stop_on_warning = TRUE, reporter = "check")'
inside sh .ci/cases foundations
