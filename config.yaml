# The experiment. Edit this file and run `snakemake --cores 8`: only what an edit affects reruns.
# docs/configuration.md describes every key, and docs/strategies.md every strategy setting.

instances:
  # TSPLIB names, built-in point sets (uniform1, clustered2, grid3, ...), or paths to your files.
  sources: [a280, att532, brd14051, d15112, d18512, fnl4461, nrw1379, pr1002, ts225]
  requests: [9, 13, 17, 21, 25]
  seeds: [0]                # one random pairing for each source, size and seed

solver: gurobi              # or highs, which needs no licence and has no size limit
time_limit: 3600            # wall-clock seconds for one cutting-plane run
repeats: 1                  # times to run each timed job; the tables take the median time

baseline: s2                # `snakemake --cores 8 compare` compares every other strategy with this one

strategies:                 # s1 to s5 are the paper's; `NAME: null` switches one off
  s1: {exhaust: [], select: first}
  s2: {exhaust: [sec, prec], select: first}
  s3: {exhaust: [], select: most_violated}
  s4: {exhaust: [sec, prec], select: most_violated}
  s5: {exhaust: [], select: most_violated, per: round}
  # s6: {exhaust: [sec, prec], select: all, pool: with_cuts}    # ours: it needs half the LP solves

variants:                   # reruns of the strategies in `of`, which the nine verdicts need; null for none
  lp_flows: {of: [s1, s2, s3, s4, s5], set: {max_flow: lp}, max_requests: 17}
  free_depot: {of: [s2], set: {depot_arcs: free}}
  no_pool: {of: [s2], set: {pool: false}}
  no_pool_lp_flows: {of: [s2], set: {pool: false, max_flow: lp}, max_requests: 17}
  exhaust_lifo: {of: [s2], set: {exhaust: [sec, prec, lifo]}}
  exhaust_lifo_lp_flows: {of: [s2], set: {exhaust: [sec, prec, lifo], max_flow: lp}, max_requests: 17}
  exhaust_lifo_no_pool_lp_flows: {of: [s2], set: {exhaust: [sec, prec, lifo], pool: false, max_flow: lp}, max_requests: 17}

exact:
  time_limit: 60            # seconds of branch and cut to prove each UB; 0 skips it

download:
  fallback: true            # with no mirror in reach, use generated points; false makes it an error

study:                      # `snakemake --cores 8 study`
  seeds: [0, 1, 2, 3, 4]
  exact_time_limit: 10      # for the instances that the default experiment has not
  variants:                 # as above, and here at every size
    lp_flows: {set: {max_flow: lp}}
    free_depot: {of: [s2], set: {depot_arcs: free}}
    free_depot_no_tailing_off: {of: [s2], set: {depot_arcs: free, tailing_off: false}, seeds: [0]}
    exhaust_lifo: {of: [s2], set: {exhaust: [sec, prec, lifo]}}
    exhaust_lifo_lp_flows: {of: [s2], set: {exhaust: [sec, prec, lifo], max_flow: lp}, seeds: [0]}
    no_pool: {of: [s2], set: {pool: false}}
    exhaust_lifo_no_pool: {of: [s2], set: {exhaust: [sec, prec, lifo], pool: false}}
    no_tailing_off: {of: [s2], set: {tailing_off: false}}

benchmark:                  # `snakemake --cores 8 benchmark`: the 48 Carrabs instances, in about 3 core-hours
  vertices: [25, 51, 75, 101, 251, 501, 751, 1001]
  time_limits: {25: 60, 51: 60, 75: 60, 101: 60, 251: 1200, 501: 300, 751: 600, 1001: 600}
  threads: 1                # for each job
