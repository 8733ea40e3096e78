# Writes inst/AUTHORS, which credits the crates in src/rust/vendor, and empties the crates that only
# other platforms would compile. Cargo needs their manifests to resolve the lock file, but not their code.
# The other crates lose their tests and examples, which keeps the tarball small.

cargo <- function(...) {
  system2("cargo", c(..., "--locked", "--all-features", "--manifest-path=src/rust/Cargo.toml"), stdout = TRUE)
}
crates <- jsonlite::fromJSON(cargo("metadata", "--format-version=1"))$packages
crates <- crates[!is.na(crates$source), ]
targets <- c("x86_64-unknown-linux-gnu", "aarch64-apple-darwin", "x86_64-pc-windows-gnu")
compiled <- cargo("tree", "--prefix=none", "--edges=no-dev", paste0("--target=", targets))
used <- paste0(crates$name, " v", crates$version) %in% sub(" [(].*", "", compiled)

for (k in seq_along(used)) {
  folders <- file.path("src/rust/vendor", c(paste0(crates$name[k], "-", crates$version[k]), crates$name[k]))
  folder <- folders[dir.exists(folders)][1]
  sums <- jsonlite::fromJSON(file.path(folder, ".cargo-checksum.json"))
  files <- list.files(folder, all.files = TRUE, no.. = TRUE)
  spare <- "^(tests|benches|examples|images|misc|[.]github|Cargo[.]lock|Cargo[.]toml[.]orig|CHANGE.*|RELEASES.*)$"
  unlink(file.path(folder, if (used[k]) grep(spare, files, value = TRUE) else setdiff(files, "Cargo.toml")), TRUE)
  if (!used[k]) {
    dir.create(file.path(folder, "src"))
    file.create(file.path(folder, "src", "lib.rs"))
  }
  writeLines(sprintf('{"files":{},"package":"%s"}', sums$package), file.path(folder, ".cargo-checksum.json"))
}

crates <- crates[used, ]
authors <- vapply(crates$authors, function(names) toString(sub(" *<.*", "", names)), "")
authors[authors == ""] <- paste("the authors of", crates$name[authors == ""])
writeLines(
  c(
    "The source package bundles these Rust crates in src/rust/vendor.tar.xz, where each has its licence files.", "",
    sprintf("%s %s (%s): %s", crates$name, crates$version, crates$license, authors)
  ),
  "inst/AUTHORS"
)
