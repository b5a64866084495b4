import json
import os
import sys

from tsppdl.base.atomic import write_atomically
from tsppdl.experiment.config.config import Config
from tsppdl.experiment.job_script import pipeline_job
from tsppdl.experiment.pipeline.plan import Plan

request, output = json.loads(sys.argv[1]), sys.argv[2]
jobs = int(os.environ.get("TSPPDL_JOBS", 1))  # on a cluster, each job has a core to itself
with pipeline_job():
    plan = Plan(Config(request["settings"]))
    manifest = plan.manifest(request["folder"], request["stand_ins"], request["prefix"])
    write_atomically(output, json.dumps(manifest | {"jobs": jobs}, indent=1))
