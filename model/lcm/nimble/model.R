# The life cycle model of Atlantic salmon in NIMBLE, written for salmondb's arrays.
# It is the model of `salmondb fit lcm`, and not the working group's own code.
#
#   source("model.R")
#   model <- build_model(".")
#
# t is a year, counted from 1, and r is a stock unit. North America's N_NAC units come first,
# and Labrador is the first of them. In the arrays' names, 5 is maturing fish at sea, 6 is 1SW
# fish in homewaters, 8 is non-maturing fish at sea, and 9 is older fish in homewaters.
# manifest.json gives the meaning of every array.

library(nimble)

# ---- Two distributions ------------------------------------------------------------------------
#
# The published model draws rates, and multiplies fish by them. But fish are observed so closely
# that a sampler can then barely move any one rate. So here the random nodes are fish: catches and
# pre-fishery abundance (PFA). These distributions give their rates the published priors.

# The log of a catch from `fish`, when the harvest rate is Beta(1, 2).
dcatch <- nimbleFunction(
  run = function(x = double(0), fish = double(0), log = integer(0, default = 0)) {
    returnType(double(0))
    rate <- exp(x) / fish
    density <- -Inf
    if (rate > 0 & rate < 1) density <- dbeta(rate, 1, 2, log = TRUE) + log(rate)
    if (log) return(density)
    return(exp(density))
  }
)

rcatch <- nimbleFunction(
  run = function(n = integer(0), fish = double(0)) {
    returnType(double(0))
    return(log(fish * rbeta(1, 1, 2)))
  }
)

# The logit of post-smolt survival, from its log. Above 0.9 it goes on in a straight line, so that
# it is still defined if the data ask for more fish than there were smolts.
survival_logit <- nimbleFunction(
  run = function(log_survival = double(0)) {
    returnType(double(0))
    capped <- min(log_survival, log(0.9))
    return(logit(exp(capped)) + (log_survival - capped) / (1 - 0.9))
  }
)

# The log of every unit's PFA from its `smolts`, when the logits of survival are multivariate
# normal. `root` is the Cholesky factor of their precision. Survival above 0.9 is penalised.
dpfa <- nimbleFunction(
  run = function(x = double(1), smolts = double(1), mean = double(1), root = double(2),
                 log = integer(0, default = 0)) {
    returnType(double(0))
    logits <- numeric(length(x))
    density <- 0
    for (r in 1:length(x)) {
      log_survival <- x[r] - log(smolts[r])
      logits[r] <- survival_logit(log_survival)
      capped <- min(log_survival, log(0.9))
      density <- density - log(1 - exp(capped))  # the Jacobian
      density <- density - 0.5 * ((log_survival - capped) / 0.1)^2  # the penalty
    }
    density <- density + dmnorm_chol(logits, mean, root, prec_param = TRUE, log = TRUE)
    if (log) return(density)
    return(exp(density))
  }
)

# Simulation uses the plain logit, as the published model does.
rpfa <- nimbleFunction(
  run = function(n = integer(0), smolts = double(1), mean = double(1), root = double(2)) {
    returnType(double(1))
    logits <- rmnorm_chol(1, mean, root, prec_param = TRUE)
    return(log(smolts * ilogit(logits)))
  }
)

# ---- The model --------------------------------------------------------------------------------

code <- nimbleCode({
  # Eggs to smolts. Row s is a spawning year, and the start-up years before the data come first.
  # The eggs of the last three years give no smolts in time to be seen.
  for (r in 1:N) {
    for (s in 1:n_startup) {
      noise_variance[s, r] <- log(1 + CV_theta1[r]^2) + log(1 + CV_N1_pr^2)
      mean_cohort[s, r] <- exp(mu_N1_pr[r]) * E_theta1_pr[s, r]
      age_weights[s, 1:nSm, r] <- N_Sample_sm * p_smolt_pr[s, 1:nSm, r] + 1
    }
    for (t in 1:(n_years - 3)) {
      noise_variance[n_startup + t, r] <- log(1 + CV_theta1[r]^2)
      mean_cohort[n_startup + t, r] <- eggs_laid[t, r] * E_theta1[t, r]
      age_weights[n_startup + t, 1:nSm, r] <- N_Sample_sm * p_smolt[t, 1:nSm, r] + 1
    }
    for (s in 1:(n_startup + n_years - 3)) {
      cohort_z[s, r] ~ dnorm(0, sd = 1)  # scaled on the next line, so that a CV may be zero
      cohort[s, r] <- mean_cohort[s, r] *
        exp(sqrt(noise_variance[s, r]) * cohort_z[s, r] - noise_variance[s, r] / 2)
      smolt_ages[s, 1:nSm, r] ~ ddirch(age_weights[s, 1:nSm, r])
    }
    # Row t has the smolts of year t - 1. Those of age k were laid as eggs k + 1 years earlier.
    for (t in 1:n_years) {
      for (k in 1:nSm) {
        smolts_by_age[t, k, r] <-
          cohort[n_startup + t - 2 - k, r] * smolt_ages[n_startup + t - 2 - k, k, r]
      }
      smolts[t, r] <- sum(smolts_by_age[t, 1:nSm, r])
    }
  }

  # Post-smolt survival, and the proportion maturing. Each logit is N(0, 1) for five years, and
  # then takes a random walk. Row 1 of survival is the year before the data, with variance 2.
  survival_precision[1:N, 1:N] ~ dwish(R = omega[1:N, 1:N], df = N)
  survival_root[1:N, 1:N] <- chol(survival_precision[1:N, 1:N])
  log_pfa[1, 1:N] ~ dpfa(smolts[1, 1:N], zeros[1:N], startup_root[1:N, 1:N])
  for (t in 2:6) {
    log_pfa[t, 1:N] ~ dpfa(smolts[t, 1:N], zeros[1:N], identity[1:N, 1:N])
  }
  for (t in 7:n_years) {
    log_pfa[t, 1:N] ~ dpfa(smolts[t, 1:N], logit_survival[t - 1, 1:N], survival_root[1:N, 1:N])
  }

  maturing_precision[1:N, 1:N] ~ dwish(R = omega[1:N, 1:N], df = N)
  for (t in 1:5) {
    for (r in 1:N) {
      logit_maturing[t, r] ~ dnorm(0, sd = 1)
    }
  }
  for (t in 6:n_years) {
    logit_maturing[t, 1:N] ~ dmnorm(logit_maturing[t - 1, 1:N], prec = maturing_precision[1:N, 1:N])
  }

  for (t in 1:n_years) {
    for (r in 1:N) {
      logit_survival[t, r] <- survival_logit(log_pfa[t, r] - log(smolts[t, r]))
    }
  }

  # Maturing fish, from 1 January to their return in the same year. A North American fishery
  # takes one share of all the units that it reaches. The Faroes take a catch from each unit.
  for (t in 1:n_years) {
    for (r in 1:N) {
      N5[t, r] <- exp(log_pfa[t, r] - E_M * deltat5_1[r]) * ilogit(logit_maturing[t, r])
    }

    log_C5_NAC_1[t] ~ dcatch(sum(N5[t, 1:N_NAC]))
    escape5[t] <- 1 - exp(log_C5_NAC_1[t]) / sum(N5[t, 1:N_NAC])
    log_C5_NAC_2_lab[t] ~ dcatch(escape5[t] * N5[t, 1])
    log_C5_NAC_2_oth[t] ~ dcatch(escape5[t] * sum(N5[t, 2:N_NAC]))
    N6[t, 1] <- (escape5[t] * N5[t, 1] - exp(log_C5_NAC_2_lab[t])) * exp(-E_M * deltat5_2[1])
    for (r in 2:N_NAC) {
      N6[t, r] <- N5[t, r] * (escape5[t] - exp(log_C5_NAC_2_oth[t]) / sum(N5[t, 2:N_NAC])) *
        exp(-E_M * deltat5_2[r])
    }
    log_C5_NAC_1_lbnf_mu[t] ~ dnorm(log_C5_NAC_1[t], sd = log_C5_NAC_1_lbnf_sd[t])
    log_C5_NAC_2_lbnf_lab_mu[t] ~ dnorm(log_C5_NAC_2_lab[t], sd = log_C5_NAC_2_lbnf_lab_sd[t])
    log_C5_NAC_2_lbnf_oth_mu[t] ~ dnorm(log_C5_NAC_2_oth[t], sd = log_C5_NAC_2_lbnf_oth_sd[t])

    for (e in 1:N_NEC) {  # e counts the European units
      log_C5_NEC_1[t, e] ~ dcatch(N5[t, N_NAC + e])
      N6[t, N_NAC + e] <-
        (N5[t, N_NAC + e] - exp(log_C5_NEC_1[t, e])) * exp(-E_M * deltat5_2[N_NAC + e])
    }
    C5_NEC_1[t] <- sum(exp(log_C5_NEC_1[t, 1:N_NEC]))
    sample5_NEC_1[t, 1:N_NEC] <- N_Sample[t] * exp(log_C5_NEC_1[t, 1:N_NEC]) / C5_NEC_1[t]
    log_C5_NEC_1_far_mu[t] ~ dnorm(log(C5_NEC_1[t]), sd = log_C5_NEC_1_far_sd[t])
    p_C5_NEC_1_far_mu[t, 1:N_NEC] ~ ddirch(sample5_NEC_1[t, 1:N_NEC])
  }

  # Non-maturing fish, from 1 January to West Greenland. The last year's have not yet returned,
  # so their catches are not fitted.
  for (t in 1:(n_years - 1)) {
    for (r in 1:N) {
      N8_1[t, r] <- exp(log_pfa[t, r] - E_M * deltat8_1[r]) * ilogit(-logit_maturing[t, r])
    }

    log_C8_NAC_1[t] ~ dcatch(sum(N8_1[t, 1:N_NAC]))
    for (r in 1:N_NAC) {
      N8_2[t, r] <- N8_1[t, r] * (1 - exp(log_C8_NAC_1[t]) / sum(N8_1[t, 1:N_NAC])) *
        exp(-E_M * deltat8_2[r])
    }
    log_C8_NAC_1_lbnf_mu[t] ~ dnorm(log_C8_NAC_1[t], sd = log_C8_NAC_1_lbnf_sd[t])

    for (e in 1:N_NEC) {
      log_C8_NEC_1[t, e] ~ dcatch(N8_1[t, N_NAC + e])
      N8_2[t, N_NAC + e] <-
        (N8_1[t, N_NAC + e] - exp(log_C8_NEC_1[t, e])) * exp(-E_M * deltat8_2[N_NAC + e])
    }
    C8_NEC_1[t] <- sum(exp(log_C8_NEC_1[t, 1:N_NEC]))
    sample8_NEC_1[t, 1:N_NEC] <- N_Sample[t] * exp(log_C8_NEC_1[t, 1:N_NEC]) / C8_NEC_1[t]
    log_C8_NEC_1_far_mu[t] ~ dnorm(log(C8_NEC_1[t]), sd = log_C8_NEC_1_far_sd[t])
    p_C8_NEC_1_far_mu[t, 1:N_NEC] ~ ddirch(sample8_NEC_1[t, 1:N_NEC])

    # West Greenland's catch is sampled by continent, Europe first, and then within each.
    for (r in 1:N) {
      log_C8_2[t, r] ~ dcatch(N8_2[t, r])
      N8_3[t + 1, r] <- (N8_2[t, r] - exp(log_C8_2[t, r])) * exp(-E_M * deltat8_2_1[r])
    }
    C8_2[t, 1] <- sum(exp(log_C8_2[t, (N_NAC + 1):N]))
    C8_2[t, 2] <- sum(exp(log_C8_2[t, 1:N_NAC]))
    sample8_2[t, 1:2] <- N_Sample[t] * C8_2[t, 1:2] / sum(C8_2[t, 1:2])
    sample8_2_NEC[t, 1:N_NEC] <- N_Sample[t] * exp(log_C8_2[t, (N_NAC + 1):N]) / C8_2[t, 1]
    sample8_2_NAC[t, 1:N_NAC] <- N_Sample[t] * exp(log_C8_2[t, 1:N_NAC]) / C8_2[t, 2]
    log_C8_2_gld_tot_mu[t] ~ dnorm(log(sum(C8_2[t, 1:2])), sd = log_C8_2_gld_tot_sd[t])
    p_C8_2_NECNAC_gld_mu[t, 1:2] ~ ddirch(sample8_2[t, 1:2])
    p_C8_2_NEC_gld_mu[t, 1:N_NEC] ~ ddirch(sample8_2_NEC[t, 1:N_NEC])
    p_C8_2_NAC_gld_mu[t, 1:N_NAC] ~ ddirch(sample8_2_NAC[t, 1:N_NAC])
  }

  # The same fish in the next year, on their way home. The first year's have only a prior.
  for (r in 1:N) {
    first_sd[r] <- (max_log_N9[r] - min_log_N9[r]) / 2
    log_first_N9[r] ~ dnorm((min_log_N9[r] + max_log_N9[r] - first_sd[r]^2) / 2, sd = first_sd[r])
    N9[1, r] <- exp(log_first_N9[r])
  }
  for (t in 2:n_years) {
    log_C8_NAC_3[t] ~ dcatch(sum(N8_3[t, 1:N_NAC]))
    escape8[t] <- 1 - exp(log_C8_NAC_3[t]) / sum(N8_3[t, 1:N_NAC])
    log_C8_NAC_4_lab[t] ~ dcatch(escape8[t] * N8_3[t, 1])
    log_C8_NAC_4_oth[t] ~ dcatch(escape8[t] * sum(N8_3[t, 2:N_NAC]))
    N9[t, 1] <- (escape8[t] * N8_3[t, 1] - exp(log_C8_NAC_4_lab[t])) * exp(-E_M * deltat8_2_2[1])
    for (r in 2:N_NAC) {
      N9[t, r] <- N8_3[t, r] * (escape8[t] - exp(log_C8_NAC_4_oth[t]) / sum(N8_3[t, 2:N_NAC])) *
        exp(-E_M * deltat8_2_2[r])
    }
    log_C8_NAC_3_lbnf_mu[t] ~ dnorm(log_C8_NAC_3[t], sd = log_C8_NAC_3_lbnf_sd[t])
    log_C8_NAC_4_lbnf_lab_mu[t] ~ dnorm(log_C8_NAC_4_lab[t], sd = log_C8_NAC_4_lbnf_lab_sd[t])
    log_C8_NAC_4_lbnf_oth_mu[t] ~ dnorm(log_C8_NAC_4_oth[t], sd = log_C8_NAC_4_lbnf_oth_sd[t])

    for (e in 1:N_NEC) {
      log_C8_NEC_3[t, e] ~ dcatch(N8_3[t, N_NAC + e])
      N9[t, N_NAC + e] <-
        (N8_3[t, N_NAC + e] - exp(log_C8_NEC_3[t, e])) * exp(-E_M * deltat8_2_2[N_NAC + e])
    }
    C8_NEC_3[t] <- sum(exp(log_C8_NEC_3[t, 1:N_NEC]))
    sample8_NEC_3[t, 1:N_NEC] <- N_Sample[t] * exp(log_C8_NEC_3[t, 1:N_NEC]) / C8_NEC_3[t]
    log_C8_NEC_3_far_mu[t] ~ dnorm(log(C8_NEC_3[t]), sd = log_C8_NEC_3_far_sd[t])
    p_C8_NEC_3_far_mu[t, 1:N_NEC] ~ ddirch(sample8_NEC_3[t, 1:N_NEC])
  }

  # Returns to spawners. Some of the fish that escape the catch wait a year before they spawn.
  # In the first year, its own waiting fish stand in for those of the year before.
  for (t in 1:n_years) {
    for (r in 1:N) {
      log_N6_mu[t, r] ~ dnorm(log(N6[t, r]), sd = log_N6_sd[t, r])
      log_C6[t, r] ~ dcatch(N6[t, r])
      log_C6_mu[t, r] ~ dnorm(log_C6[t, r], sd = log_C6_sd[t, r])
      escaped6[t, r] <- N6[t, r] - exp(log_C6[t, r]) - C6_sup[C6_sup_at[t, r]]
      spawners6[t, r] <- theta6_surv[t, r] * (
        (1 - theta6_delSp[t, r]) * escaped6[t, r] +
          theta6_delSp[before[t], r] * escaped6[before[t], r] - C6_delSp[C6_delSp_at[t, r]]
      )

      log_N9_mu[t, r] ~ dnorm(log(N9[t, r]), sd = log_N9_sd[t, r])
      log_C9[t, r] ~ dcatch(N9[t, r])
      log_C9_mu[t, r] ~ dnorm(log_C9[t, r], sd = log_C9_sd[t, r])
      escaped9[t, r] <- N9[t, r] - exp(log_C9[t, r]) - C9_sup[C9_sup_at[t, r]]
      spawners9[t, r] <- Stocking_2SW[t, r] + theta9_surv[t, r] * (
        (1 - theta9_delSp[t, r]) * escaped9[t, r] +
          theta9_delSp[before[t], r] * escaped9[before[t], r] - C9_delSp[C9_delSp_at[t, r]]
      )

      eggs_laid[t, r] <- spawners6[t, r] * prop_female[1, r, t] * eggs[1, r, t] +
        spawners9[t, r] * prop_female[2, r, t] * eggs[2, r, t]
    }
  }

  # Few years and units have a supplementary catch, or a catch of the fish that waited. So each
  # kind is a list, with a year and a unit for each entry i: see `list_catches` below.
  C6_sup[n_C6_sup + 1] <- 0
  if (n_C6_sup > 0) {
    for (i in 1:n_C6_sup) {
      log_C6_sup[i] ~
        dcatch(N6[C6_sup_t[i], C6_sup_r[i]] - exp(log_C6[C6_sup_t[i], C6_sup_r[i]]))
      log_C6_sup_mu[C6_sup_t[i], C6_sup_r[i]] ~
        dnorm(log_C6_sup[i], sd = log_C6_sup_sd[C6_sup_t[i], C6_sup_r[i]])
      C6_sup[i] <- exp(log_C6_sup[i])
    }
  }
  C9_sup[n_C9_sup + 1] <- 0
  if (n_C9_sup > 0) {
    for (i in 1:n_C9_sup) {
      log_C9_sup[i] ~
        dcatch(N9[C9_sup_t[i], C9_sup_r[i]] - exp(log_C9[C9_sup_t[i], C9_sup_r[i]]))
      log_C9_sup_mu[C9_sup_t[i], C9_sup_r[i]] ~
        dnorm(log_C9_sup[i], sd = log_C9_sup_sd[C9_sup_t[i], C9_sup_r[i]])
      C9_sup[i] <- exp(log_C9_sup[i])
    }
  }
  C6_delSp[n_C6_delSp + 1] <- 0
  if (n_C6_delSp > 0) {
    for (i in 1:n_C6_delSp) {
      log_C6_delSp[i] ~ dcatch(
        theta6_delSp[C6_delSp_t[i] - 1, C6_delSp_r[i]] * escaped6[C6_delSp_t[i] - 1, C6_delSp_r[i]]
      )
      log_C6_delSp_mu[C6_delSp_t[i], C6_delSp_r[i]] ~
        dnorm(log_C6_delSp[i], sd = log_C6_delSp_sd[C6_delSp_t[i], C6_delSp_r[i]])
      C6_delSp[i] <- exp(log_C6_delSp[i])
    }
  }
  C9_delSp[n_C9_delSp + 1] <- 0
  if (n_C9_delSp > 0) {
    for (i in 1:n_C9_delSp) {
      log_C9_delSp[i] ~ dcatch(
        theta9_delSp[C9_delSp_t[i] - 1, C9_delSp_r[i]] * escaped9[C9_delSp_t[i] - 1, C9_delSp_r[i]]
      )
      log_C9_delSp_mu[C9_delSp_t[i], C9_delSp_r[i]] ~
        dnorm(log_C9_delSp[i], sd = log_C9_delSp_sd[C9_delSp_t[i], C9_delSp_r[i]])
      C9_delSp[i] <- exp(log_C9_delSp[i])
    }
  }
})

# ---- From the files to a model ----------------------------------------------------------------

# The model, at its starting values. Call its calculate() before reading a node.
build_model <- function(folder) {
  arrays <- c(
    readRDS(file.path(folder, "Data_nimble.rds")), readRDS(file.path(folder, "Const_nimble.rds"))
  )
  inits <- starting_values(readRDS(file.path(folder, "Inits_nimble.rds")), arrays)
  for (name in grep("^p_C[58]_.*_(far|gld)_mu$", names(arrays), value = TRUE)) {
    arrays[[name]] <- proportions(arrays[[name]], 1)  # ddirch needs a sum of exactly one
  }

  # The years are counted, since date_end is their number only in arrays that start in 1971.
  n_years <- nrow(arrays$log_N6_mu)
  arrays <- modifyList(arrays, c(
    list(
      n_years = n_years, n_startup = nrow(arrays$E_theta1_pr), before = pmax(1:n_years - 1, 1),
      zeros = numeric(arrays$N), identity = diag(arrays$N), startup_root = diag(arrays$N) / sqrt(2)
    ),
    list_catches(arrays)
  ))

  # NIMBLE gets the arrays that the code reads. One that merely shares a node's name is left out.
  read <- setdiff(all.vars(code), c(names_left_of(c("<-", "for"), code), names(inits)))
  arrays <- lapply(arrays[intersect(names(arrays), read)], unname)
  observed <- names(arrays) %in% names_left_of("~", code)
  nimbleModel(
    code, constants = arrays[!observed], data = arrays[observed], inits = inits[lengths(inits) > 0],
    check = FALSE, calculate = FALSE
  )
}

# The years and units in which each of the four rare catches exists.
rare_catches <- function(arrays) {
  waited <- function(share) rbind(FALSE, head(share, -1) > 0)
  list(
    C6_sup = arrays$log_C6_sup_mu > 0, C6_delSp = waited(arrays$theta6_delSp),
    C9_sup = arrays$log_C9_sup_mu > 0, C9_delSp = waited(arrays$theta9_delSp)
  )
}

# For a rare catch X: n_X entries, the year X_t and unit X_r of each, and the entry X_at[t, r] of
# each year and unit. Where there is no catch, X_at points to a zero after the last entry.
list_catches <- function(arrays) {
  caught <- rare_catches(arrays)
  constants <- list()
  for (name in names(caught)) {
    exists <- caught[[name]]
    at <- array(sum(exists) + 1, dim(exists))
    at[exists] <- seq_len(sum(exists))
    constants[[paste0("n_", name)]] <- sum(exists)
    constants[[paste0(name, "_at")]] <- at
    # The spare 0 keeps NIMBLE from taking a list of one entry for a scalar.
    constants[[paste0(name, "_t")]] <- c(row(exists)[exists], 0)
    constants[[paste0(name, "_r")]] <- c(col(exists)[exists], 0)
  }
  constants
}

# The stored starting values, in the shapes of the model's nodes.
starting_values <- function(inits, arrays) {
  caught <- rare_catches(arrays)
  for (name in names(caught)) {
    node <- paste0("log_", name)
    inits[[node]] <- inits[[node]][caught[[name]]]
  }
  inits$smolt_ages <- proportions(inits$smolt_ages, c(1, 3))  # they were stored rounded
  lapply(inits, unname)
}

# The variables that stand on the left of any of `operators` in the code.
names_left_of <- function(operators, code) {
  if (!is.call(code)) return(NULL)
  if (deparse(code[[1]])[1] %in% operators) found <- all.vars(code[[2]])[1] else found <- NULL
  c(found, unlist(lapply(Filter(is.call, as.list(code)), names_left_of, operators = operators)))
}
