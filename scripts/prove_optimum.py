import sys

from tsppdl.exits import save_unless_interrupted, short_job

instance, tour, method, time_limit, output = sys.argv[1:]
with short_job():
    from tsppdl.exact.solve import solve
    from tsppdl.formats.read import read_instance
    from tsppdl.result import read_log

    result = solve(
        read_instance(instance),
        method=method,
        time_limit=float(time_limit),
        start=read_log(tour)["tour"],  # None if the heuristic found no tour
    )
    save_unless_interrupted(result, output)
