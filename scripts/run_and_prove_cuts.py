import json
import sys

from tsppdl.experiment.cutting_plane.job_overhead import import_libraries
from tsppdl.experiment.job_script import short_job

path, settings, output = sys.argv[1:]
with short_job():
    import_libraries()

    from tsppdl.base.atomic import write_atomically
    from tsppdl.experiment.cutting_plane.run import run_job
    from tsppdl.formats.read import read_instance

    instance, request = read_instance(path), json.loads(settings)
    result = run_job(instance, request)

    from tsppdl.experiment.cutting_plane.proofs import (
        with_proofs,
    )  # not before the run, which it could slow

    write_atomically(output, with_proofs(instance, result, request["proof_time_limit"]).to_json())
