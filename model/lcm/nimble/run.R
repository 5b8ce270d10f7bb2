# Sample the life cycle model in model.R.
#
#   Rscript run.R ITERATIONS [CHAINS [SEED]]
#
# Each chain runs for ITERATIONS, and its first half is discarded. The defaults are 2 chains and
# seed 1. The results go to draws.rds and summary.csv, beside this file.
# With 0 iterations, nothing is compiled: the last line printed is the model's log-probability.

fail <- function(...) stop(..., call. = FALSE)

given <- commandArgs(trailingOnly = TRUE)
numbers <- suppressWarnings(as.numeric(given))
settings <- replace(c(iterations = NA, chains = 2, seed = 1), seq_along(numbers), numbers)
if (length(settings) > 3 || anyNA(settings) || any(settings != round(settings)) ||
    any(settings < c(0, 1, 0)) || any(settings > .Machine$integer.max)) {
  fail("Give whole numbers, and at least one chain: Rscript run.R ITERATIONS [CHAINS [SEED]]")
}
iterations <- settings[["iterations"]]
if (!requireNamespace("nimble", quietly = TRUE)) {
  fail("The R package nimble is not installed. In R, run install.packages(\"nimble\").")
}

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)[1])
folder <- dirname(gsub("~+~", " ", script, fixed = TRUE))  # Rscript writes a space as ~+~
if (iterations > 0 && file.access(folder, 2) != 0) {
  fail("The draws could not be saved in ", folder, ". Copy it to a place where you can write.")
}
suppressMessages(source(file.path(folder, "model.R")))
manifest <- readLines(file.path(folder, "manifest.json"), encoding = "UTF-8")
labels <- dimnames(readRDS(file.path(folder, "Data_nimble.rds"))$log_N6_mu)

# ---- Build ------------------------------------------------------------------------------------

# NIMBLE remarks on every array that has cells which the model does not read, such as the last
# year's catch at West Greenland. Those remarks are hidden, and any others are shown.
quietly <- function(step) {
  expected <- c(
    "larger than model specification", "_(sup|delSp)_mu' is provided", "not fully initialized",
    "Registering 'd(pfa|catch)'", "suspicious field assignments"
  )
  withCallingHandlers(step, message = function(note) {
    if (grepl(paste(expected, collapse = "|"), note$message)) invokeRestart("muffleMessage")
  })
}

model <- quietly(build_model(folder))
log_probability <- model$calculate()
if (!is.finite(log_probability)) {
  nodes <- model$getNodeNames(stochOnly = TRUE)
  impossible <- nodes[!is.finite(vapply(nodes, model$getLogProb, 0))]
  fail(
    "The log-probability at the starting values is ", log_probability, ". Nodes at fault: ",
    length(impossible), ", starting with ", paste(head(impossible, 5), collapse = "; "), "."
  )
}
cat(sprintf("Log-probability at the starting values:\n%.6f\n", log_probability))
if (iterations == 0) quit(save = "no")

# ---- Choose the samplers ----------------------------------------------------------------------

# The precision of a random walk is Wishart, given the walk's steps, so it is drawn directly.
# NIMBLE cannot see that through dpfa. `walk` names the logits, and `from` is the row that the
# walk starts from. If you change a walk in model.R, change its steps here too.
sampler_precision <- quietly(nimbleFunction(
  contains = sampler_BASE,
  setup = function(model, mvSaved, target, control) {
    walk <- control$walk
    from <- control$from
    last <- nrow(model[[walk]])
    units <- ncol(model[[walk]])
    prior_scale <- model$getParam(target, "R")
    freedom <- model$getParam(target, "df") + last - from
    dependents <- model$getDependencies(target)
  },
  run = function() {
    steps <- model[[walk]][(from + 1):last, 1:units] - model[[walk]][from:(last - 1), 1:units]
    root <- chol(prior_scale + t(steps) %*% steps)
    model[[target]] <<- rwish_chol(1, cholesky = root, df = freedom, scale_param = FALSE)
    model$calculate(dependents)
    nimCopy(from = model, to = mvSaved, row = 1, nodes = dependents, logProb = TRUE)
  },
  methods = list(reset = function() {})
))

monitors <- c(
  "log_pfa", "smolts", "logit_survival", "logit_maturing", "N6", "N9", "spawners6", "spawners9",
  "eggs_laid"
)
samplers <- configureMCMC(model, nodes = NULL, monitors = monitors, print = FALSE)
samplers$addSampler(
  "survival_precision", sampler_precision, control = list(walk = "logit_survival", from = 6)
)
samplers$addSampler(
  "maturing_precision", sampler_precision, control = list(walk = "logit_maturing", from = 5)
)
unknowns <- model$getNodeNames(stochOnly = TRUE, includeData = FALSE)
unknowns <- setdiff(unknowns, model$expandNodeNames(c("survival_precision", "maturing_precision")))
shares <- model$getDistribution(unknowns) == "ddirch"
samplers$addSampler(
  unknowns[shares], "RW_dirichlet", targetByNode = TRUE, control = list(adaptInterval = 25)
)
for (number in model$expandNodeNames(unknowns[!shares], returnScalarComponents = TRUE)) {
  samplers$addSampler(number, "RW", control = list(scale = 0.3, adaptInterval = 25))
}

# ---- Compile and sample -----------------------------------------------------------------------

message("Setting up the samplers and compiling. This takes minutes.")
mcmc <- quietly(buildMCMC(samplers))
compiled <- quietly(compileNimble(model, mcmc))

set.seed(settings[["seed"]])
start <- sapply(model$getVarNames(nodes = unknowns), function(name) model[[name]], simplify = FALSE)
scattered_start <- function() {  # so that chains which agree have not merely stood still
  modifyList(start, list(cohort_z = start$cohort_z + rnorm(length(start$cohort_z))))
}
burn_in <- iterations %/% 2
seconds <- system.time(draws <- runMCMC(
  compiled$mcmc, niter = iterations, nburnin = burn_in, nchains = settings[["chains"]],
  thin = ceiling((iterations - burn_in) / 1000), inits = scattered_start, samplesAsCodaMCMC = TRUE
))[["user.self"]]
draws <- coda::as.mcmc.list(draws)
attr(draws, "manifest") <- manifest
saveRDS(draws, file.path(folder, "draws.rds"))

# ---- Summarise --------------------------------------------------------------------------------

# One row for each year and unit. `values` turns a chain into the quantity's draws.
summarise <- function(quantity, values, age = "", years_earlier = 0) {
  chains <- lapply(draws, values)
  bounds <- apply(do.call(rbind, chains), 2, quantile, c(0.05, 0.5, 0.95))
  rhat <- ess <- NA
  if (coda::niter(draws) >= 10) {
    # Each chain is cut in two, so that R-hat also notices a chain that drifts.
    half <- coda::niter(draws) %/% 2
    halves <- lapply(c(lapply(chains, head, half), lapply(chains, tail, half)), log)
    within <- rowMeans(sapply(halves, apply, 2, var))
    between <- apply(sapply(halves, colMeans), 1, var)
    rhat <- sqrt((half - 1) / half + between / within)
    ess <- rowSums(sapply(chains, function(chain) coda::effectiveSize(log(chain))))
  }
  cells <- expand.grid(year = as.integer(labels$year) - years_earlier, area = labels$SU)
  data.frame(
    quantity, area = cells$area, age, year = cells$year,
    q05 = bounds[1, ], median = bounds[2, ], q95 = bounds[3, ], rhat, ess
  )
}

node <- function(name) {
  function(chain) unclass(chain)[, startsWith(colnames(chain), paste0(name, "[")), drop = FALSE]
}
pfa <- function(chain) exp(node("log_pfa")(chain))
rates <- rbind(
  summarise("post_smolt_survival", function(chain) pfa(chain) / node("smolts")(chain), "", 1),
  summarise("prop_maturing", function(chain) plogis(node("logit_maturing")(chain)))
)
estimates <- rbind(
  rates, summarise("smolts", node("smolts"), "", 1), summarise("total_pfa", pfa),
  summarise("returns", node("N6"), "1SW"), summarise("returns", node("N9"), "MSW"),
  summarise("spawners", node("spawners6"), "1SW"), summarise("spawners", node("spawners9"), "MSW"),
  summarise("eggs", node("eggs_laid"))
)
write.csv(estimates, file.path(folder, "summary.csv"), row.names = FALSE, na = "")

cat(sprintf("Sampled for %.0f CPU seconds. Wrote draws.rds and summary.csv in %s\n", seconds, folder))
cat(sprintf(
  "Survival and proportion maturing: worst R-hat %.3f, least effective sample size %.0f.\n",
  max(rates$rhat), min(rates$ess)
))
if (!isTRUE(max(rates$rhat) <= 1.02 && min(rates$ess) >= 400)) {
  cat("NOT CONVERGED: that needs an R-hat of at most 1.02, and a size of 400. Run for longer.\n")
}
