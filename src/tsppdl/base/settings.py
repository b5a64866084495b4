"""These are the solvers' methods and limits, in a module that is cheap to import."""

SOLVERS = ("gurobi", "highs")
METHODS = ("nesting", "arc", "lazy-lifo")
MAX_BOUND_REQUESTS = 500
MAX_SOLVE_REQUESTS = 500  # each round of pricing takes up to n^3 steps
MAX_STACKS_REQUESTS = 100  # for `solve` under another loading rule than one stack
MAX_TREE_DEPTH = 2000  # of a certificate

# Of a certificate by sweeps. docs/stacks_certificate.md gives the reasons.
MAX_SWEEP_VALUE = 2**50
MAX_SWEEP_REQUESTS = 39
MAX_DETOUR_REQUESTS = 150  # beyond which the detours of a stack take too long to compute
MAX_SWEEP_STATES = 500_000_000
SWEEP_MEGABYTES = 6000  # what its dynamic programme may take, unless the caller says otherwise
PROOF_SECONDS = 60  # for proving the user's own cuts after one run, by default
REFERENCE_SHARE = 0.04  # what the reference runs add to the time of a long run in the pipeline
EVALUATION_LICENCE = (
    "Gurobi runs under its evaluation licence, which allows no production use and forbids "
    "publishing benchmark results. To publish times, use HiGHS or a full licence."
)
CAPACITY_IGNORED = "the cutting plane ignores the capacity, so its bound is valid but may be weaker"
TIMES_IGNORED = "the cutting plane ignores the times, so its bound is valid but may be weaker"
