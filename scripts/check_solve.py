import json
import sys

from tsppdl.base.atomic import write_atomically
from tsppdl.experiment.job_script import pipeline_job
from tsppdl.experiment.pipeline.audit import audit_solve

instance, result, output = sys.argv[1:]
with pipeline_job():
    write_atomically(output, json.dumps(audit_solve(instance, result), indent=1))
