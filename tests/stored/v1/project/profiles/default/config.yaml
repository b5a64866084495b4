# Snakemake applies this profile by itself.
keep-going: true          # one failing job does not stop the others
show-failed-logs: true
rerun-incomplete: true    # after a kill, the same command resumes
nolock: true              # with no stale lock to clear first; outputs are written atomically
scheduler: greedy         # the default solves an integer programme each time a job ends
scheduler-subsample: 32   # or each choice of a job would look at every waiting one
