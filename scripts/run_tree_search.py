import json
import sys

from tsppdl.experiment.cutting_plane.job_overhead import import_libraries
from tsppdl.experiment.job_script import save_unless_cut_short, short_job

# A control is also given the log of the baseline's first search.
instance, tour, *first_log, request, output = sys.argv[1:]
with short_job():
    import_libraries()

    from tsppdl.base.atomic import write_atomically
    from tsppdl.experiment.cutting_plane.reference import is_too_long_to_repeat
    from tsppdl.experiment.cutting_plane.tree_job import run_tree_job
    from tsppdl.formats.read import read_instance
    from tsppdl.problem.result import read_log

    if any(map(is_too_long_to_repeat, first_log)):
        write_atomically(output, "")
    else:
        result = run_tree_job(read_instance(instance), read_log(tour), json.loads(request))
        save_unless_cut_short(result, output)
