# Analyses the geological lineaments of spatstat.data's `copper`, and draws the result.

suppressPackageStartupMessages(library(fibrestat))
set.seed(1)
X <- join_fibres(copper$Lines)
K <- Kfibre(X)
test <- envelope_test(X, nsim = 199)
for (result in list(summary(X), K, test)) {
  print(result)
  cat("\n")
}

file <- c(commandArgs(TRUE), "build/demo.png")[1]
png(file, width = 1300, height = 460, res = 110)
layout(rbind(1:3), widths = c(2.2, 4, 4.2))
par(cex = 0.85, mar = c(4.2, 4.2, 2.5, 1))
plot(X, main = "Lineaments")
plot(K)
# Of the test's two panels, that of clustering.
fibrestat:::draw_chart(fibrestat:::chart(test)$panels[[1]], main = paste("Could it be chance? p =", test$p.value))
invisible(dev.off())
simd <- fibrestat:::rs_simd_in_use(fibrestat:::new_job(""))
cat("The plot is in ", file, ". Vector instructions: ", simd, ".\n", sep = "")
