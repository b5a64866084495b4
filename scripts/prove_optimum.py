import sys

import tsppdl
from tsppdl.exits import plain_errors, save_unless_interrupted
from tsppdl.result import read_log

instance, tour, method, time_limit, output = sys.argv[1:]
with plain_errors():
    result = tsppdl.solve(
        tsppdl.read_instance(instance),
        method=method,
        time_limit=float(time_limit),
        start=read_log(tour)["tour"],
    )
    save_unless_interrupted(result, output)
