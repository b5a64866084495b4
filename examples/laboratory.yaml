# Modern cutting-plane ideas on instances that are large enough to tell them apart.
# docs/tutorial.md goes through it. It is merged into config.yaml, and needs no download:
#   snakemake --cores 8 compare --configfile examples/laboratory.yaml

instances:
  sources: [uniform1, uniform2, clustered1, clustered2, grid1]
  requests: [50, 75, 100]
  seeds: [1]                # choose on this seed, and confirm on another

solver: highs
time_limit: 60
exact: {time_limit: 10}
variants: null
baseline: plain

strategies:
  s1: null                  # of the paper's five, only s2 stays
  s3: null
  s4: null
  s5: null
  plain: &plain {select: all, pool: with_cuts, tailing_off: false}

  # Each of these changes one thing in `plain`.
  top: {pool: with_cuts, tailing_off: false, grid: {max_cuts: [1, 5, 20], select: [first, efficacy]}}
  apart: {<<: *plain, select: efficacy, max_parallelism: 0.5}
  purged: {<<: *plain, purge_after: 2}
  in_out: {<<: *plain, in_out: 0.5}
  seldom: {<<: *plain, every: {lifo: 3}}
  no_lifo: {<<: *plain, classes: [sec, prec]}
  method: {<<: *plain, grid: {lp_method: [primal, barrier]}}

  # These classes would take minutes to converge at these sizes.
  stronger: {<<: *plain, classes: [sec, prec, pi, sigma], select: efficacy, max_cuts: 20, max_rounds: 15}

branch_and_cut:             # the tree needs far smaller instances; see the tutorial
  strategies: [plain, s2, top, apart, purged, in_out, seldom, no_lifo, stronger]
