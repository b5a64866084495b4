import sys
from pathlib import Path

from tsppdl.experiment.job_script import short_job

instance, time_limit, threads, folder, output = sys.argv[1:]
with short_job():
    from tsppdl.experiment.pipeline.resumable_solve import solve_in_parts
    from tsppdl.formats.read import read_instance

    solve_in_parts(read_instance(instance), float(time_limit), int(threads), Path(folder), output)
