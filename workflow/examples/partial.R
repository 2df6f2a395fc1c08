arguments <- commandArgs(trailingOnly = TRUE)
logs <- log(read.csv(arguments[1]))
strength <- abs(cov2cor(solve(cov(logs))))
spread <- sapply(logs, sd)
pairs <- which(outer(spread, spread, "<"), arr.ind = TRUE)
edges <- data.frame(
  cause = names(logs)[pairs[, 1]],
  effect = names(logs)[pairs[, 2]],
  score = strength[pairs],
  selected = strength[pairs] > as.numeric(arguments[3])
)
write.csv(edges, arguments[2], row.names = FALSE)
