# Writes src/Makevars (or its Windows twin) for the Rust toolchain at hand. `configure` runs it.

windows <- .Platform$OS.type == "windows"
# On Windows, R's HOME is the folder of documents, and rustup installs under the profile.
homes <- c(Sys.getenv("CARGO_HOME"), file.path(Sys.getenv(c("USERPROFILE", "HOME")), ".cargo"))
usual <- c(file.path(homes[nzchar(homes)], "bin"), if (!windows) c("/opt/homebrew/bin", "/usr/local/bin"))
Sys.setenv(PATH = paste(c(Sys.getenv("PATH"), usual[dir.exists(usual)]), collapse = .Platform$path.sep))
if (!all(nzchar(Sys.which(c("cargo", "rustc"))))) {
  stop("fibrestat needs Rust 1.84 or newer, with cargo. Install it from https://rustup.rs.", call. = FALSE)
}
reported <- c(system2("cargo", "--version", stdout = TRUE), system2("rustc", "--version", stdout = TRUE))
message(paste("Using", reported, collapse = "\n"))
rust <- numeric_version(sub("^rustc ([0-9.]+).*", "\\1", reported[2]))
if (rust < "1.84") stop("fibrestat needs Rust 1.84 or newer. Run `rustup update`.", call. = FALSE)

target <- if (grepl("aarch64", R.version$platform)) "aarch64-pc-windows-gnullvm" else "x86_64-pc-windows-gnu"
if (windows) {
  # rustup's default on Windows is for Microsoft's linker, which R does not use.
  standard <- system2("rustc", c("--print", "target-libdir", "--target", target), stdout = TRUE)
  if (length(list.files(standard, "^libstd-")) == 0) {
    stop("fibrestat needs Rust's library for Rtools. Run `rustup target add ", target, "`.", call. = FALSE)
  }
}

# Rtools' shell spells C:/Users as /c/Users, since a colon divides its PATH.
cargo_bin <- dirname(Sys.which("cargo"))
if (windows) cargo_bin <- sub("^([A-Za-z]):", "/\\L\\1", chartr("\\", "/", cargo_bin), perl = TRUE)

# The linker drops the code that R cannot reach, which is most of Rust's own library. Nothing is stripped.
link <- switch(Sys.info()[["sysname"]],
  Linux = "-Wl,--gc-sections -Wl,--exclude-libs,ALL",
  Darwin = "-Wl,-dead_strip -Wl,-exported_symbol,_R_init_fibrestat",
  Windows = "-Wl,--gc-sections",
  ""
)
vendored <- file.exists("src/rust/vendor.tar.xz")
settings <- c(
  CARGO_FLAGS = paste(if (rust >= "1.89") "--features avx512", if (vendored) "--offline --jobs 2", "--locked"),
  CARGO_BIN = cargo_bin, LINK = link, TARGET = target
)

makevars <- if (windows) "src/Makevars.win" else "src/Makevars"
lines <- readLines(paste0(makevars, ".in"))
for (name in names(settings)) lines <- gsub(paste0("@", name, "@"), settings[[name]], lines, fixed = TRUE)
output <- file(makevars, "wb")
writeLines(lines, output)
close(output)
