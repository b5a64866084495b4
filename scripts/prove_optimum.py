import sys

from tsppdl.experiment.job_script import save_unless_cut_short, short_job

instance, *tour, method, time_limit, threads, output = sys.argv[1:]
with short_job():
    from tsppdl.formats.read import read_instance
    from tsppdl.problem.result import read_log
    from tsppdl.solver.dispatch import solve

    log = read_log(tour[0]) if tour else {"tour": None}
    result = solve(
        read_instance(instance),
        method=method,
        time_limit=float(time_limit),
        start=log if log["tour"] else None,  # the heuristic may have found none
        threads=int(threads),
    )
    save_unless_cut_short(result, output)
