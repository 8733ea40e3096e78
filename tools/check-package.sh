#!/bin/sh
# Runs R CMD check --as-cran on the tarball $1 with no network, in the folder $2, and leaves the package in its
# library/. It fails on any error or warning, and on any note but those for a new submission or the size.
# With "manual" as $3, it also builds the PDF manual, which needs LaTeX.
set -eu

# An empty repository stands in for CRAN.
stub=$PWD/$2/no-cran
mkdir -p "$stub/src/contrib" "$stub/web/packages"
: >"$stub/src/contrib/PACKAGES"
Rscript -e 'saveRDS(cbind(Package = "none", Version = "0"), commandArgs(TRUE))' "$stub/web/packages/packages.rds"
echo "options(repos = sapply(c('CRAN', 'BioCsoft', 'BioCann', 'BioCexp'), function(name) 'file://$stub'))" >"$stub/Rprofile"

manual=--no-manual
if [ "${3:-}" = manual ]; then
  manual=
  # Without inconsolata, which is only in a package of fonts of over a gigabyte.
  export R_RD4PDF=times,hyper _R_CHECK_RD_VALIDATE_RD2HTML_=false
fi

status=0
env NOT_CRAN=true R_PROFILE_USER="$stub/Rprofile" R_CRAN_WEB="file://$stub" \
  _R_CHECK_XREFS_REPOSITORIES_="file://$stub" _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false \
  R CMD check --as-cran $manual --output="$2" --library="$2/library" "$1" || status=$?
tail -n 40 "$2"/fibrestat.Rcheck/tests/testthat.Rout* || true

if grep -E '(ERROR|WARNING|NOTE)$' "$2"/fibrestat.Rcheck/00check.log |
  grep -vE '^Status|(CRAN incoming feasibility|installed package size) .*NOTE$'; then
  status=1
fi
exit "$status"
