# The stored objects never change, so these snapshots change only when a print method does.

test_that("each class prints as it is known to", {
  stored <- readRDS(test_path("stored", "objects-1.rds"))
  show <- function(name) {
    cat("--", name, "\n")
    print(stored[[name]]$object)
  }
  ours <- Filter(function(name) !inherits(stored[[name]]$object, "fv"), names(stored))
  expect_snapshot(for (name in ours) show(name))
  expect_snapshot(summary(stored$fibres$object))
  expect_snapshot(withr::with_seed(1, summary(stored$length_cdf$object)))
})
