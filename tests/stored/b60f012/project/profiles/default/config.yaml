# Snakemake applies this profile by itself.
logger: tsppdl            # a progress bar and errors; the whole log goes to .snakemake/log/
keep-going: true          # one failing job does not stop the others
show-failed-logs: true
rerun-incomplete: true    # after a kill, the same command resumes
nolock: true              # the workflow holds a lock of its own, which a kill does not leave behind
scheduler: greedy         # the default solves an integer programme each time a job ends
scheduler-subsample: 32   # or each choice of a job would look at every waiting one
max-jobs-per-timespan: 3000/30s   # the default rate; at 100/1s, its timers would keep a core busy
