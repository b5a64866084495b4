import json
import sys

from tsppdl.experiment.cutting_plane.job_overhead import exit_unless_plugin, import_libraries
from tsppdl.experiment.job_script import short_job

instance, first_log, settings, output = sys.argv[1:]
request = json.loads(settings)
with short_job():
    import_libraries()

    from tsppdl.base.atomic import write_atomically
    from tsppdl.experiment.cutting_plane.reference import is_too_long_to_repeat
    from tsppdl.experiment.cutting_plane.run import run_job
    from tsppdl.formats.read import read_instance

    if is_too_long_to_repeat(first_log):
        write_atomically(output, "")
    else:
        write_atomically(output, run_job(read_instance(instance), request).to_json())
exit_unless_plugin(request["strategy"].get("plugin"))
