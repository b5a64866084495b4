import json
import sys

from tsppdl.experiment.job_script import save_unless_cut_short, short_job

instance, settings, threads, output = sys.argv[1:]
with short_job():
    from tsppdl.formats.read import read_instance
    from tsppdl.solver.dispatch import tour

    result = tour(read_instance(instance), **json.loads(settings), threads=int(threads))
    save_unless_cut_short(result, output)
