import json
import os
import sys
from pathlib import Path

from tsppdl.base.atomic import write_atomically
from tsppdl.exits import plain_errors
from tsppdl.pipeline.config import Config
from tsppdl.pipeline.plan import Plan

settings, stand_ins, output = sys.argv[1:]
jobs = int(os.environ.get("TSPPDL_JOBS", 1))  # on a cluster, each job has a core to itself
with plain_errors():
    plan = Plan(Config(json.loads(settings)))
    manifest = plan.manifest(Path(output).parent.as_posix(), json.loads(stand_ins))
    write_atomically(output, json.dumps(manifest | {"jobs": jobs}, indent=1))
