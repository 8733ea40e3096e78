#!/bin/sh
# Runs the R tests on the R and the spatstat that most users have, from conda-forge, and then the acceptance
# cases. It needs micromamba.
set -eu

stack=${FIBRESTAT_STACK:-$HOME/.cache/fibrestat/r-4.5}
if [ ! -f "$stack/complete" ]; then
  echo "Installing R 4.5, spatstat and future with micromamba into $stack."
  rm -rf "$stack"
  micromamba create --quiet --yes --prefix "$stack" --channel conda-forge r-base=4.5 'r-spatstat>=3.3' r-cli r-future \
    r-ggplot2 r-jpeg r-jsonlite r-pkgload r-png r-readxl r-sf r-survival r-testthat r-tiff r-withr
  touch "$stack/complete"
fi

# A copy, so that the objects which this R compiles stay apart from those in src/.
library=$PWD/build/current/library
source=build/current/source
rm -rf "$source"
mkdir -p "$library" "$source"
git ls-files -z --cached --others --exclude-standard | tar --null --files-from=- --ignore-failed-read -cf - |
  tar -xmf - -C "$source"
inside() {
  micromamba run --prefix "$stack" env R_LIBS="$library" R_LIBS_USER=none NOT_CRAN=true \
    CARGO_TARGET_DIR="$PWD/build/current/target" "$@"
}

inside R CMD INSTALL --library="$library" "$source"
inside Rscript -e 'testthat::test_local(load_package = "installed", stop_on_warning = TRUE, reporter = "check")'
inside sh .ci/cases foundations
