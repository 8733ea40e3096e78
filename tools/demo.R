# Analyses the geological faults of spatstat.data's `murchison`, and draws the result.

suppressPackageStartupMessages(library(fibrestat))
set.seed(1)
# Some edges of this map have no length.
X <- suppressWarnings(as_fibres(rescale(murchison$faults, 1000, "km")))
X <- join_fibres(X)
X <- as_fibres(X, hull_window(X))
K <- Kfibre(X, fit_density(X, "kernel", "local"), r = seq(0, 30, by = 0.25))
test <- envelope_test(X)
for (result in list(summary(X), K, test)) {
  print(result)
  cat("\n")
}

file <- c(commandArgs(TRUE), "build/demo.png")[1]
png(file, width = 1300, height = 460, res = 110)
layout(rbind(1:3), widths = c(3.4, 4, 4))
par(cex = 0.85, mar = c(4.2, 4.2, 2.5, 1))
plot(X, main = "Faults in Western Australia")
plot(K)
# Of the test's two panels, that of alignment.
main <- paste("Are they aligned by chance? p =", test$p.value)
fibrestat:::draw_chart(fibrestat:::chart(test)$panels[[2]], main = main, ylim = c(18, 43))
invisible(dev.off())
simd <- fibrestat:::rs_simd_in_use(fibrestat:::new_job(""))
cat("The plot is in ", file, ". Vector instructions: ", simd, ".\n", sep = "")
