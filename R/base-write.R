# The one way to write files: beside the target, checked, and then renamed. A failure leaves the old files as they were.

# Calls `write(drafts)` with a path in a new folder for each of the `files`, which lie side by side. It must stop unless
# what it wrote is whole. A file without a draft is removed. The first is the one that users open: it goes first and
# comes last, so that no mixture of old and new can be opened.
replace_files <- function(files, write, drafts = paste0("new", seq_along(files))) {
  for (file in files[file.exists(files)]) {
    if (!can_open(file, "ab")) abort("\"", basename(file), "\" is write-protected, or open in another program.")
  }
  if (length(files) == 1 && file.exists(files)) files <- normalizePath(files)
  folder <- draft_folder(dirname(files[1]))
  on.exit(unlink(folder, recursive = TRUE))
  drafts <- file.path(folder, drafts)
  write(drafts)
  new <- rev(which(file.exists(drafts)))
  for (k in new[file.exists(files[new])]) Sys.chmod(drafts[k], file.mode(files[k]), use_umask = FALSE)
  # Where the system ignores case, two names may be one file.
  old <- if (length(files) > 1) files[file.exists(files)]
  old <- old[!duplicated(tolower(old))]
  aside <- file.path(folder, sprintf("old%d", seq_along(old)))
  suspendInterrupts(rename_all(c(old, drafts[new]), c(aside, files[new])))
}

draft_folder <- function(parent) {
  if (!dir.exists(parent)) abort("its folder does not exist. Make it with dir.create().")
  folder <- tempfile(".fibrestat", normalizePath(parent))
  if (!dir.create(folder, showWarnings = FALSE)) abort("nothing can be created in its folder. Check the permissions.")
  folder
}

# Makes every move, or none.
rename_all <- function(from, to) {
  for (k in seq_along(from)) {
    if (!suppressWarnings(file.rename(from[k], to[k]))) {
      done <- rev(seq_len(k - 1))
      file.rename(to[done], from[done])
      abort("it could not be replaced. Close any program that has it open.")
    }
  }
}

# Writes raw bytes, or lines as UTF-8. R itself only warns of a full disk.
write_whole <- function(contents, path) {
  size <- if (is.raw(contents)) length(contents) else sum(nchar(contents <- enc2utf8(contents), "bytes") + 1)
  if (!can_open(path, "wb")) abort("\"", path, "\" cannot be created. Check the permissions and the free space.")
  connection <- file(path, "wb", raw = TRUE)
  tryCatch(
    suppressWarnings(
      if (is.raw(contents)) writeBin(contents, connection) else writeLines(contents, connection, "\n", TRUE)
    ),
    error = function(error) if (ends_the_call(error)) stop(error),
    finally = suppressWarnings(close(connection))
  )
  check_whole(file.size(path) == size)
}

check_whole <- function(whole) {
  if (!isTRUE(whole)) abort("only a part could be written, as on a full disk. Make room, or choose another folder.")
}
